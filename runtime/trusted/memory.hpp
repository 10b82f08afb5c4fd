// Words, addresses, and memory taken straight from the system.
#pragma once

#include <sys/mman.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <new>
#include <span>

namespace tal::runtime {

using Word = std::uint64_t;

inline Word address_of(const void* pointer) { return reinterpret_cast<Word>(pointer); }
template <class Pointee = Word>
Pointee* pointer_to(Word address) {
  return reinterpret_cast<Pointee*>(address);  // NOLINT(performance-no-int-to-ptr): guests' words are addresses
}

// The contents of a string or of bytes.
inline std::span<char> bytes_at(Word address) { return {pointer_to<char>(address + 8), *pointer_to(address)}; }

constexpr std::size_t system_page = 4096;
constexpr std::size_t huge_page = std::size_t{2} << 20U;
constexpr std::size_t divide_up(std::size_t size, std::size_t unit) { return (size + unit - 1) / unit; }
constexpr std::size_t round_up(std::size_t size, std::size_t unit) { return divide_up(size, unit) * unit; }

// Addresses from `begin` up to `end`.
struct Region {
  Word begin = 0;
  Word end = 0;

  [[nodiscard]] std::size_t size() const { return end - begin; }
  [[nodiscard]] bool holds(Word address) const { return address - begin < size(); }
  [[nodiscard]] std::span<Word> words() const { return {pointer_to(begin), size() / 8}; }
  // These take whole system pages.
  [[nodiscard]] bool protect(int access) const { return mprotect(pointer_to(begin), size(), access) == 0; }
  // On success the memory reads as zero again.
  [[nodiscard]] bool give_back() const { return madvise(pointer_to(begin), size(), MADV_DONTNEED) == 0; }
  void prefer_huge_pages() const { madvise(pointer_to(begin), size(), MADV_HUGEPAGE); }
};

// The system has refused something that an instance needs.
struct SystemRefusal : std::bad_alloc {
  enum class Step : std::uint8_t { Map, Execute, Thread, Priority, ShadowStack };
  explicit SystemRefusal(Step refused, int code = errno) : step(refused), error(code) {}
  Step step;
  int error;
};

inline void need_mapped(bool done) {
  if (!done) throw SystemRefusal(SystemRefusal::Step::Map);
}

// Zeroed, and free of cost until it is touched. It starts without any rights and is then unlocked,
// or under mlockall it would all be brought in at once. Throws SystemRefusal.
class Mapping {
 public:
  explicit Mapping(std::size_t size) {
    size = round_up(size, system_page);
    void* start = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    need_mapped(start != MAP_FAILED);
    whole_ = {address_of(start), address_of(start) + size};
    next_ = whole_.begin;
    munlock(start, size);
  }
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping() { munmap(pointer_to(whole_.begin), whole_.size()); }

  [[nodiscard]] Region whole() const { return whole_; }
  // The next part, from the first page above the one before.
  Region carve(std::size_t size) {
    const Word begin = round_up(next_, system_page);
    next_ = begin + size;
    if (next_ > whole_.end) throw std::bad_alloc();
    return {begin, next_};
  }

 private:
  Region whole_;
  Word next_ = 0;
};

}  // namespace tal::runtime
