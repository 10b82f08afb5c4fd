// The little of Unicode that lexers and carets need.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace tal {

// A byte that starts no UTF-8 sequence is a character of its own, with `valid` false and the byte as its code.
struct Character {
  char32_t code = 0;
  std::size_t size = 1;
  bool valid = true;
};

// `position` is inside the text.
Character character_at(std::string_view text, std::size_t position);
void append_utf8(std::string& text, char32_t code);

// White space, with the no-break, thin and zero-width kinds that pasting brings along.
bool is_space(char32_t code);
// What may start a name: ASCII, accented Latin, Greek, Cyrillic and East Asian letters.
bool is_letter(char32_t code);

// The columns that valid UTF-8 takes on a terminal.
std::size_t display_width(std::string_view text);

}  // namespace tal
