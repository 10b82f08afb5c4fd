// talcheck-min OBJECT...: the trusted checker, and nothing else. From the project's root, this builds it:
//   c++ -std=c++20 -O2 -I. verifier/talcheck-min.cpp verifier/trusted/*/*.cpp -o talcheck-min
#include <algorithm>
#include <cstdio>
#include <fstream>
#include <string>

#include "verifier/trusted/binary/object.hpp"

namespace {

enum Status { accepted = 0, refused = 1, unreadable = 2 };

Status check(const char* path) {
  std::string name = path;  // as it is safe to show
  std::ranges::replace_if(
      name, [](unsigned char byte) { return byte < ' ' || byte > '~'; }, '?');
  std::ifstream stream(path, std::ios::binary);
  std::string file;
  for (char piece[65536]; stream && file.size() <= tal::max_file_size;)
    file.append(piece, static_cast<std::size_t>(stream.read(piece, sizeof piece).gcount()));
  if (!stream && (!stream.eof() || stream.bad())) {
    std::fprintf(stderr, "%s: error: can't be read\n", name.c_str());
    return unreadable;
  }
  tal::Object object;
  try {
    tal::verify_object(file, object);
    std::printf("%s: ok\n", name.c_str());
    return accepted;
  } catch (const tal::Refusal& refusal) {
    if (const tal::Place& at = refusal.place; at.in == tal::Place::In::Block) {
      const std::uint32_t start = object.program.blocks.at(at.item).span.begin;
      name += ":block" + std::to_string(at.item) + "+" + std::to_string(std::max(at.span.begin, start) - start);
    }
    const std::string rule(tal::premises()[tal::index(refusal.premise)].rule);
    std::fprintf(stderr, "%s: error: %s requires that %s\n", name.c_str(), rule.c_str(), refusal.what());
    return refused;
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2) std::fputs("usage: talcheck-min OBJECT...\n", stderr);
  Status worst = argc < 2 ? unreadable : accepted;
  for (int i = 1; i < argc; ++i) worst = std::max(worst, check(argv[i]));
  return worst;
}
