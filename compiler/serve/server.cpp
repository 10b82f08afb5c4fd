// The playground's server, which `talc serve` becomes: tal-serve PORT COMMAND…
// It has one page, and passes the body of each request to a new run of the command.
#include <httplib.h>

#include <charconv>
#include <iostream>
#include <semaphore>

#include "compiler/explore/page_template.hpp"
#include "compiler/serve/child.hpp"
#include "verifier/command_line/tool_main.hpp"

namespace talc::serve {

// The build embeds the files of compiler/serve/page, and CodeMirror.
std::span<const tal::EmbeddedFile> playground_files();
std::span<const tal::EmbeddedFile> editor_files();

namespace {

constexpr const char* loopback = "127.0.0.1";
constexpr std::size_t largest_request = std::size_t{1} << 20U;
constexpr std::ptrdiff_t most_children = 4;

enum Status : std::uint16_t {
  BadRequest = 400,
  Forbidden = 403,
  LengthRequired = 411,
  WrongType = 415,
  Unprocessable = 422,
  OurFault = 500
};

std::string playground_page() {
  using explore::files_ending;
  return explore::assemble_page({"connect-src 'self'",
                                 files_ending(editor_files(), ".css") + files_ending(playground_files(), ".css"),
                                 "<script>" + files_ending(editor_files(), ".js") + "</script>",
                                 files_ending(playground_files(), ".js") + "new Playground();"});
}

bool refuse(httplib::Response& response, Status status, const std::string& why) {
  response.status = status;
  response.set_content(why + "\n", "text/plain; charset=utf-8");
  return true;
}

class PlaygroundServer {
 public:
  explicit PlaygroundServer(std::vector<std::string> command) : command_(std::move(command)) {
    // The library would share the port with whoever else asks for it.
    server_.set_socket_options([](socket_t socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    server_.set_tcp_nodelay(true);
    // The body of a refused request is not read, and must not be taken for another request.
    server_.set_keep_alive_max_count(1);
    server_.set_payload_max_length(largest_request);
    server_.set_default_headers(
        {{"X-Content-Type-Options", "nosniff"}, {"X-Frame-Options", "DENY"}, {"Cache-Control", "no-store"}});
    server_.set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      using enum httplib::Server::HandlerResponse;
      return refuses(request, response) ? Handled : Unhandled;
    });
    // The library compresses a type that is spelt as it expects, which over the loopback only takes time.
    server_.Get("/", [this](const httplib::Request& /*request*/, httplib::Response& response) {
      response.set_content(page_, "Text/HTML; charset=utf-8");
    });
    server_.Post("/ask",
                 [this](const httplib::Request& request, httplib::Response& response) { ask(request, response); });
  }

  bool bind(int port) {
    port_ = port == 0 ? server_.bind_to_any_port(loopback) : server_.bind_to_port(loopback, port) ? port : -1;
    return port_ > 0;
  }

  bool serve() {
    std::cout << "http://" << loopback << ":" << port_ << "/\n" << std::flush;
    std::cerr << "Open that address in a browser. Ctrl-C stops the playground.\n";
    return server_.listen_after_bind();
  }

 private:
  [[nodiscard]] bool is_ours(const std::string& name, const std::string& scheme) const {
    constexpr int default_port = 80;
    const std::string port = port_ == default_port ? "" : ":" + std::to_string(port_);
    return name == scheme + loopback + port || name == scheme + "localhost" + port;
  }

  // Another site's page has its own Origin or, if it has pointed its name at this machine, its own Host.
  bool refuses(const httplib::Request& request, httplib::Response& response) const {
    if (request.get_header_value_count("Host") != 1 || !is_ours(request.get_header_value("Host"), "") ||
        (request.has_header("Origin") && !is_ours(request.get_header_value("Origin"), "http://")))
      return refuse(response, Forbidden, "The playground answers only its own page.");
    if (request.method == "GET" || request.method == "HEAD") return false;
    // The library limits a body only if it is plain, and has a length.
    if (!request.has_header("Content-Length") || request.has_header("Transfer-Encoding") ||
        request.has_header("Content-Encoding"))
      return refuse(response, LengthRequired, "A request needs a length, and no encoding.");
    if (!request.get_header_value("Content-Type").starts_with("application/json"))
      return refuse(response, WrongType, "A request is JSON.");
    return false;
  }

  void ask(const httplib::Request& request, httplib::Response& response) {
    children_.acquire();
    try {
      reply(run_child(command_, request.body), response);
    } catch (const std::exception& error) {
      refuse(response, OurFault, std::string("The compiler could not be run: ") + error.what());
    }
    children_.release();
  }

  static void reply(const Outcome& outcome, httplib::Response& response) {
    using enum Outcome::Ending;
    if (outcome.ending == OutOfTime) {
      refuse(response, Unprocessable, "This program takes too long to compile here.");
    } else if (outcome.ending == TooMuchOutput) {
      refuse(response, Unprocessable, "There is too much of this program to show here.");
    } else if (outcome.ending == Crashed) {
      refuse(response, Unprocessable, "The compiler stopped on this program, probably for lack of memory.");
    } else if (outcome.status != tal::status::success) {
      refuse(response, outcome.status == tal::status::usage ? BadRequest : Unprocessable, outcome.err);
    } else {
      response.set_content(outcome.out, "application/json; charset=utf-8");
    }
  }

  std::vector<std::string> command_;
  std::string page_ = playground_page();
  std::counting_semaphore<most_children> children_{most_children};
  httplib::Server server_;
  int port_ = 0;
};

int serve(std::span<char*> arguments) {
  const std::string_view digits = arguments.size() > 2 ? arguments[1] : "";
  int port = 0;
  if (std::from_chars(digits.begin(), digits.end(), port).ec != std::errc{}) {
    std::cerr << "This program is started by `talc serve`.\n";
    return tal::status::usage;
  }
  PlaygroundServer server({arguments.begin() + 2, arguments.end()});
  if (!server.bind(port)) {
    std::cerr << "talc: error: can't listen on port " << port << ", which may be in use; --port=0 takes any free one\n";
    return tal::status::usage;
  }
  return server.serve() ? tal::status::success : tal::status::bug;
}

}  // namespace
}  // namespace talc::serve

int main(int argc, char** argv) try {
  return talc::serve::serve({argv, static_cast<std::size_t>(argc)});
} catch (const std::exception& error) {
  std::cerr << "talc: internal error: " << error.what() << "\n";
  return tal::status::bug;
}
