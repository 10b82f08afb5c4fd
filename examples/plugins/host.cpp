// Passes orders through each plug-in in a folder. The plug-ins are strangers' machine code: one that is unsafe,
// asks for too much, or runs away is reported, and the others go on.
//
//   c++ -std=c++20 host.cpp $(pkg-config --cflags --libs tal) -o host && ./host FOLDER
#include <cstdio>
#include <filesystem>
#include <tal.hpp>

struct Item {
  std::string product;
  int count = 0;
  double price = 0;
};
struct Order {
  std::string customer;
  std::vector<Item> items;
  std::optional<std::string> note;
};

template <>
inline constexpr auto tal::fields<Item> = std::tuple{
    tal::Field{"product", &Item::product}, tal::Field{"count", &Item::count}, tal::Field{"price", &Item::price}};
template <>
inline constexpr auto tal::fields<Order> = std::tuple{
    tal::Field{"customer", &Order::customer}, tal::Field{"items", &Order::items}, tal::Field{"note", &Order::note}};

namespace {

using Orders = std::vector<Order>;

// What a plug-in writes may hold a terminal's control codes.
std::string shown(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char byte) { return byte < ' ' || byte > '~'; }, '?');
  return text;
}

// All that a plug-in can reach.
tal::Grants shop() {
  const auto stock = [](std::string_view product) -> std::optional<int> {
    static const std::map<std::string_view, int> shelves{{"tea", 3}, {"cup", 40}};
    const auto found = shelves.find(product);
    return found == shelves.end() ? std::nullopt : std::optional(found->second);
  };
  return tal::Grants().add("shop.stock", stock);
}

// A metered plug-in needs no signal handler or thread, and is stopped at the same place on every machine.
Orders transformed(const std::filesystem::path& file, const Orders& orders) {
  const auto module = tal::Module::load_file(file, {.seconds = 0.1, .memory_bytes = 16 << 20, .metered_only = 1});
  const tal::Instance plugin(module, shop(), {.heap_bytes = 16 << 20, .stack_bytes = 1 << 20, .fuel = 10'000'000});
  return plugin.find<Orders(Orders)>("transform")(orders);
}

void print(const Order& order) {
  std::printf("%s:", shown(order.customer).c_str());
  for (const Item& item : order.items)
    std::printf(" %d %s at %.2f;", item.count, shown(item.product).c_str(), item.price);
  std::printf(" %s\n", shown(order.note.value_or("no note")).c_str());
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2 || !std::filesystem::is_directory(argv[1])) {
    std::fputs("usage: host FOLDER\n", stderr);
    return 2;
  }
  Orders orders{{"Ann", {{"tea", 5, 4}, {"cup", 12, 2.5}}, {}}, {"Bo", {{"pot", 1, 30}, {"cup", 2, 2.5}}, "a gift"}};
  const std::filesystem::directory_iterator folder(argv[1]);
  for (const std::filesystem::path& file : std::set<std::filesystem::path>(begin(folder), end(folder))) {
    try {
      orders = transformed(file, orders);
      std::printf("%s: applied\n", shown(file.filename()).c_str());
    } catch (const tal::Error& error) {
      std::printf("%s: skipped: %s\n", shown(file.filename()).c_str(), error.what());
    }
  }
  std::ranges::for_each(orders, print);
}
