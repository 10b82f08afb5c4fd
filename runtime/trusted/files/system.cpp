#include "runtime/trusted/files/system.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <linux/openat2.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>

namespace tal::runtime {
namespace {

constexpr std::size_t most_moved = std::size_t{1} << 20;
constexpr std::int64_t permissions = 0777;  // no set-user-ID

std::int64_t outcome(std::int64_t result) { return result < 0 ? -errno : result; }

// The kernel's own files look regular, but /proc/self/mem is the host's memory, and others wait for ever.
bool is_ordinary(int descriptor, struct stat& status) {
  struct statfs system {};
  if (fstat(descriptor, &status) != 0 || fstatfs(descriptor, &system) != 0) return false;
  for (const long kind : {PROC_SUPER_MAGIC, SYSFS_MAGIC, DEBUGFS_MAGIC, TRACEFS_MAGIC, CGROUP2_SUPER_MAGIC}) {
    if (system.f_type == kind) return false;
  }
  return S_ISREG(status.st_mode) || S_ISDIR(status.st_mode);
}

}  // namespace

Authority::~Authority() {
  for (const File& folder : folders) ::close(folder.descriptor);
}

System::~System() {
  for (std::int64_t handle = 0; handle < std::ssize(files_); ++handle) close(handle);
}

void System::grant(const std::shared_ptr<const Authority>& authority) {
  if (is_granted()) return;
  authority_ = authority;
  files_ = authority->folders;
  files_.resize(files_.size() + most_open);
}

const Authority& System::authority() const {
  static const Authority nothing;
  return is_granted() ? *authority_ : nothing;
}

System::File System::file(std::int64_t handle) const {
  return handle >= 0 && handle < std::ssize(files_) ? files_[static_cast<std::size_t>(handle)] : File{};
}

std::int64_t System::open(std::int64_t folder, std::string_view path, std::int64_t flags, std::int64_t mode) {
  constexpr std::int64_t changing = O_WRONLY | O_RDWR | O_CREAT | O_EXCL | O_TRUNC | O_APPEND;
  const File base = file(folder);
  if (path.size() >= PATH_MAX) return -ENAMETOOLONG;
  if (!base.folder || (flags & ~(O_DIRECTORY | (base.writable ? changing : 0))) != 0) return -EACCES;
  const auto slot = std::ranges::find(files_, -1, &File::descriptor);
  if (slot == files_.end()) return -EMFILE;
  const open_how how{static_cast<std::uint64_t>(flags | O_CLOEXEC | O_NOCTTY | O_NONBLOCK),
                     static_cast<std::uint64_t>((flags & O_CREAT) != 0 ? mode & permissions : 0),
                     RESOLVE_BENEATH | RESOLVE_NO_MAGICLINKS};
  const std::string name(path);
  const auto descriptor =
      static_cast<int>(outcome(syscall(SYS_openat2, base.descriptor, name.c_str(), &how, sizeof how)));
  if (descriptor < 0) return descriptor;
  struct stat status {};
  if (!is_ordinary(descriptor, status)) return ::close(descriptor), -ENXIO;
  *slot = {descriptor, base.writable, S_ISDIR(status.st_mode)};
  return slot - files_.begin();
}

std::int64_t System::close(std::int64_t handle) {
  const int descriptor = file(handle).descriptor;
  if (descriptor < 0 || handle < std::ssize(authority().folders)) return -EBADF;
  files_[static_cast<std::size_t>(handle)] = {};
  return outcome(::close(descriptor));
}

std::int64_t System::read(std::int64_t handle, std::span<char> buffer) const {
  const File from = file(handle);
  return outcome(syscall(from.folder ? SYS_getdents64 : SYS_read, from.descriptor, buffer.data(),
                         std::min(buffer.size(), most_moved)));
}

std::int64_t System::write(std::int64_t handle, std::span<const char> text) const {
  return outcome(::write(file(handle).descriptor, text.data(), std::min(text.size(), most_moved)));
}

std::int64_t System::seek(std::int64_t handle, std::int64_t offset, std::int64_t whence) const {
  return outcome(lseek(file(handle).descriptor, offset, static_cast<int>(whence)));
}

// None of the three calls follows a link in the last part of a path, or accepts `..` there.
bool System::may_change(std::int64_t folder, std::string_view name) const {
  return file(folder).writable && name.size() < PATH_MAX && name.find('/') == std::string_view::npos;
}

std::int64_t System::remove(std::int64_t folder, std::string_view name, bool is_folder) const {
  if (!may_change(folder, name)) return -EACCES;
  return outcome(unlinkat(file(folder).descriptor, std::string(name).c_str(), is_folder ? AT_REMOVEDIR : 0));
}

std::int64_t System::make_folder(std::int64_t folder, std::string_view name, std::int64_t mode) const {
  if (!may_change(folder, name)) return -EACCES;
  return outcome(mkdirat(file(folder).descriptor, std::string(name).c_str(), static_cast<mode_t>(mode & permissions)));
}

std::int64_t System::rename(std::int64_t folder, std::string_view name, std::int64_t to_folder,
                            std::string_view to_name) const {
  if (!may_change(folder, name) || !may_change(to_folder, to_name)) return -EACCES;
  return outcome(renameat(file(folder).descriptor, std::string(name).c_str(), file(to_folder).descriptor,
                          std::string(to_name).c_str()));
}

}  // namespace tal::runtime
