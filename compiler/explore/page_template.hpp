// Puts the files of compiler/explore/page together. Both `talc explore` and the playground's server do so.
#pragma once

#include <span>
#include <string>

#include "verifier/source/embedded.hpp"

namespace talc::explore {

// The build embeds them.
std::span<const tal::EmbeddedFile> page_files();

inline std::string files_ending(std::span<const tal::EmbeddedFile> files, std::string_view extension) {
  std::string text;
  for (const tal::EmbeddedFile& file : files) {
    if (file.name.ends_with(extension)) text += file.text;
  }
  return text;
}

struct PageParts {
  std::string policy;  // added to the content security policy
  std::string style;
  std::string elements;
  std::string script;  // follows the explorer's own, and starts it
};

// The markers are filled from the last to the first, so that nothing in a part is ever taken for one.
inline std::string assemble_page(const PageParts& parts) {
  std::string page = files_ending(page_files(), ".html");
  const auto fill = [&](std::string_view marker, const std::string& text) {
    page.replace(page.find(marker), marker.size(), text);
  };
  fill("/* script */", files_ending(page_files(), ".js") + parts.script);
  fill("<!-- data -->", parts.elements);
  fill("/* style */", files_ending(page_files(), ".css") + parts.style);
  fill("/* policy */", parts.policy);
  return page;
}

}  // namespace talc::explore
