// The tools' dealings with files and standard streams.
#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tal {

// A file can't be read or written: exit status 2. The message starts with its name, and is safe to print.
struct FileError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The reader of standard output has gone, as `head` does. That calls for no message.
struct ClosedPipe : FileError {
  using FileError::FileError;
};

// Makes a closed pipe or a file-size limit an error of the write, rather than a signal. For main.
void ignore_write_signals();

// The path "-" is standard input, which messages call by display_name.
std::string read_file(const std::string& path);
std::string display_name(const std::string& path);

// Writes the whole file or leaves the old one, and refuses to replace any of `inputs`. The path "-" is standard output.
void write_file(const std::string& path, std::string_view bytes, std::span<const std::string> inputs,
                bool executable = false);

// Both are unbuffered. Trouble with standard error is ignored, as there is nowhere left to report it.
void write_stdout(std::string_view text);
void write_stderr(std::string_view text);

// Whether the file descriptor is a terminal that takes colour, and NO_COLOR is unset.
bool wants_colour(int descriptor);

}  // namespace tal
