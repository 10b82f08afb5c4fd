// Running the built tools as a user does, and the files that they work on.
#pragma once

#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

namespace tests {

// How a run ended. For a signal, the status is 128 and its number.
struct Ran {
  int status = 0;
  std::string out;
  std::string err;
  bool operator==(const Ran&) const = default;
};
std::ostream& operator<<(std::ostream& stream, const Ran& ran);

// Runs a function in a child process, which is ended if it hangs. The function gives the exit status.
Ran run_forked(const std::function<int()>& body, std::string_view input = "");
// A program and its arguments. The built tools come first on the PATH: run({"talc", "run", file}).
Ran run(const std::vector<std::string>& command, std::string_view input = "");

// A new folder, which is removed with all that is in it.
class TempDir {
 public:
  TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;
  ~TempDir();

  [[nodiscard]] std::string path(std::string_view name) const { return root_ + "/" + std::string(name); }
  // Gives the file's path.
  std::string write(std::string_view name, std::string_view bytes) const;
  // A bash script, run in this folder.
  [[nodiscard]] Ran shell(const std::string& script, std::string_view input = "") const;

 private:
  std::string root_;
};

// The full path of something in the project, such as "tests/cases".
std::string project_path(std::string_view relative);
// The full paths of the files at any depth in a folder of the project, sorted.
std::vector<std::string> files_under(std::string_view folder, std::string_view extension = "");

inline bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

}  // namespace tests
