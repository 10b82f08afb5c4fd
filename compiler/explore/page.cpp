#include "compiler/explore/page.hpp"

#include "compiler/explore/page_data.hpp"
#include "compiler/explore/page_template.hpp"

namespace talc::explore {
namespace {

// Without '<', nothing in the data can end its element or start another.
std::string data_element(const std::string& id, const Json& json) {
  std::string out = R"(<script type="application/json" id=")" + id + "\">";
  for (const char c : json_text(json)) c == '<' ? out += "\\u003c" : out += c;
  return out + "</script>\n";
}

}  // namespace

std::string page_of(const Exploration& exploration, const driver::Compilation& compilation) {
  std::string data = data_element("program", program_json(exploration, compilation));
  for (std::size_t i = 0; i < exploration.translations.size(); ++i)
    data += data_element("translation" + std::to_string(i), translation_json(exploration.translations[i]));
  return assemble_page({.elements = data, .script = "new Explorer().openEmbedded();"});
}

}  // namespace talc::explore
