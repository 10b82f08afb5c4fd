// What a guest is granted of the system: arguments, environment variables, and files beneath some folders.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tal::runtime {

// Any number of instances can share one. In its lists, each string ends with a zero byte.
class Authority {
 public:
  struct File {
    int descriptor = -1;
    bool writable = false;  // whether it was reached from a folder that is granted for writing
    bool folder = false;
  };

  Authority() = default;
  Authority(const Authority&) = delete;
  Authority& operator=(const Authority&) = delete;
  ~Authority();

  std::string arguments;
  std::string environment;   // each is NAME=value
  std::string folder_names;  // the current folder, and then each granted one: as named, and without symbolic links
  std::vector<File> folders;
};

// One instance's open files, by handle. The granted folders come first, in order. A failure is the negative of errno.
// Only regular files and folders can be opened, and one call moves at most a megabyte, so none waits for long.
class System {
 public:
  static constexpr std::size_t most_open = 64;  // besides the granted folders

  System() = default;
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  ~System();

  // Only the first call counts. Until then, nothing is granted.
  void grant(const std::shared_ptr<const Authority>& authority);
  [[nodiscard]] bool is_granted() const { return authority_ != nullptr; }
  [[nodiscard]] const Authority& authority() const;

  std::int64_t open(std::int64_t folder, std::string_view path, std::int64_t flags, std::int64_t mode);
  std::int64_t close(std::int64_t handle);
  [[nodiscard]] std::int64_t read(std::int64_t handle, std::span<char> buffer) const;  // a folder's entries too
  [[nodiscard]] std::int64_t write(std::int64_t handle, std::span<const char> text) const;
  [[nodiscard]] std::int64_t seek(std::int64_t handle, std::int64_t offset, std::int64_t whence) const;
  // These take the name of one entry, not a path.
  [[nodiscard]] std::int64_t remove(std::int64_t folder, std::string_view name, bool is_folder) const;
  [[nodiscard]] std::int64_t make_folder(std::int64_t folder, std::string_view name, std::int64_t mode) const;
  [[nodiscard]] std::int64_t rename(std::int64_t folder, std::string_view name, std::int64_t to_folder,
                                    std::string_view to_name) const;

 private:
  using File = Authority::File;
  [[nodiscard]] File file(std::int64_t handle) const;
  [[nodiscard]] bool may_change(std::int64_t folder, std::string_view name) const;

  std::shared_ptr<const Authority> authority_;
  std::vector<File> files_;
};

}  // namespace tal::runtime
