// What a host grants of the system. tests/library/test_grants.py has the rules for paths.
#include <array>
#include <cerrno>
#include <filesystem>

#include "tests/runtime/guest.hpp"
#include "tests/support/process.hpp"

namespace tal::tests {
namespace {

std::ptrdiff_t open_descriptors() { return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {}); }

std::int64_t open_to_read(const Guest& guest, std::string_view path) {
  return guest.call("open", {integer(0), string(path), integer(0), integer(0)}).integer;
}

TEST_CASE("each instance has files of its own, which are closed with it") {
  const ::tests::TempDir folder;
  const std::filesystem::path file = folder.write("a", "text");
  const std::string path = file.parent_path();
  const std::array<const char*, 2> readable{path.c_str()};
  const std::array<const char*, 3> arguments{"tool", "x"};
  const tal_system system{.arguments = arguments.data(), .readable = readable.data()};
  const std::ptrdiff_t before = open_descriptors();
  {
    Grants grants = no_grants();
    REQUIRE(tal_grant_system(grants.get(), &system, nullptr) == TAL_OK);
    REQUIRE(tal_grant_io(grants.get(), nullptr) == TAL_OK);
    const Guest one(guest_object("files"), {}, grants.get());
    const Guest other(guest_object("files"), {}, grants.get());
    grants.reset();
    CHECK(text_of(one.call("arguments")) == std::string("tool\0x\0", 7));
    CHECK(open_to_read(one, "a") == 1);
    CHECK(other.call("close", {integer(1)}).integer == -EBADF);
    CHECK(other.call("close", {integer(0)}).integer == -EBADF);
    CHECK(open_to_read(other, "a") == 1);
    CHECK(open_to_read(other, "../a") == -EXDEV);
    CHECK(open_descriptors() == before + 3);
  }
  CHECK(open_descriptors() == before);
}

TEST_CASE("the standard streams come with no arguments and no folders") {
  const Grants grants = no_grants();
  REQUIRE(tal_grant_io(grants.get(), nullptr) == TAL_OK);
  const Guest guest(guest_object("files"), {}, grants.get());
  CHECK(text_of(guest.call("arguments")).empty());
  CHECK(open_to_read(guest, ".") == -EACCES);
}

TEST_CASE("a folder that can't be opened is not granted") {
  const std::array<const char*, 2> writable{"no such folder"};
  const tal_system system{.writable = writable.data()};
  tal_error error{};
  CHECK(tal_grant_system(no_grants().get(), &system, &error) == TAL_UNREADABLE);
  CHECK(::tests::contains(error.message, "no such folder: No such file"));
}

}  // namespace
}  // namespace tal::tests
