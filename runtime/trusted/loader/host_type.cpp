#include "runtime/trusted/loader/host_type.hpp"

#include <array>

#include "runtime/trusted/stop.hpp"

namespace tal::runtime {

void HostType::out_of_range(std::int64_t value) const {
  throw Stop(Reason::Mismatch, "the guest takes an integer from " + std::to_string(low) + " to " +
                                   std::to_string(low + width) + ", not " + std::to_string(value));
}

bool Port::has_type(std::string_view text) const {
  std::array<std::string, 2> packed{std::string(text), type};
  for (std::string& each : packed) std::erase(each, ' ');
  return usable() && packed[0] == packed[1];
}

Parts::Parts(Value whole) : words_(pointer_to(whole.word)) {
  if (const DataType* const data = whole.type->data)
    constructor_ = whole.word < small_limit ? whole.word : data->tagged() ? words_[0] : data->constants;
  open(*whole.type, whole.type->form.kind == Kind::Array ? words_[0] : 0);
}

Parts::Parts(const HostType& type, std::size_t constructor, std::size_t length) : constructor_(constructor) {
  const bool exists =
      type.data != nullptr ? constructor >= type.form.low && constructor <= type.form.high : constructor == 0;
  if (!exists) throw Stop(Reason::Mismatch, "the type has no constructor " + std::to_string(constructor));
  open(type, length);
}

void Parts::open(const HostType& type, std::size_t length) {
  holder_ = &type;
  if (type.data != nullptr && constructor_ >= type.data->constants) {
    holder_ = &type.part(constructor_ - type.data->constants);
    if (holder_->id == TypeId::Never) throw Stop(Reason::Mismatch, "the value's type has outgrown the limits on types");
    header_ = type.data->tagged() ? 1 : 0;
  }
  if (holder_->form.kind == Kind::Tuple) count_ = holder_->form.parts.size() - header_;
  if (holder_->form.kind != Kind::Array) return;
  header_ = 1;
  count_ = length;
}

const HostType& Parts::type(std::size_t i) const {
  if (i >= count_) throw Stop(Reason::Mismatch, "the value has no part " + std::to_string(i));
  return holder_->part(header_ + i);
}

Value Parts::operator[](std::size_t i) const {
  const HostType& part = type(i);
  return {part.id == TypeId::Never ? 0 : words_[header_ + i], &part};
}

}  // namespace tal::runtime
