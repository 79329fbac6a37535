#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "host/methods/implication/layout.hpp"
#include "kernels/cpu/slot_order.hpp"

namespace exactq {
namespace {

struct Layout {
  ImplicationView view{};
  std::vector<SlotQueue> queues;
};

/// The bits of a queue's field.
uint32_t field_bits(Packing packing, Length capacity) {
  return packing == Packing::unary ? capacity : packing == Packing::half ? 16 : 8;
}

Layout lay_out(const std::vector<Length>& capacities, Packing packing, uint32_t tile, bool gpu,
               uint32_t run = 1) {
  Layout layout;
  ImplicationView& view = layout.view;
  view.packing = packing;
  view.tile = tile;
  view.run = run;
  view.queue_count = capacities.size();
  const uint32_t word_bits = 8 * view.word_bytes();
  uint32_t used = word_bits;
  for (const Length capacity : capacities) {
    if (capacity == 0) {
      layout.queues.push_back({0, 0, 0, 0});
      continue;
    }
    if (used + field_bits(packing, capacity) > word_bits) {
      ++view.rows;
      used = 0;
    }
    layout.queues.push_back({view.slots, capacity, view.rows - 1, used});
    used += field_bits(packing, capacity);
    view.slots += gpu ? capacity : round_up(capacity, tile);
    view.widest = std::max(view.widest, capacity);
  }
  if (gpu) {
    // A warp takes a tile from each of several rows, which this spreads over the memory banks.
    view.stride = round_up(view.slots, 32U) + tile;
    if (run == 1) view.rows = round_up(view.rows, 32 / tile);
  } else {
    view.slots = round_up<uint32_t>(view.slots, 64 / view.word_bytes());
    // Rows a multiple of 1 KiB apart would crowd a few sets of the cache.
    view.stride = view.slots + (view.slots * view.word_bytes() % 1024 == 0 ? 64 / view.word_bytes() : 0);
  }
  return layout;
}

/// Rough cycles a step: a pass along two rows, and two queues' tiles in every row.
double cost_of(const Layout& layout, uint32_t vector_bytes) {
  const ImplicationView& view = layout.view;
  const double piece = std::min<double>(vector_bytes, double(view.tile * view.word_bytes()));
  double pieces = 0;
  double queues = 0;
  for (const SlotQueue& queue : layout.queues) {
    pieces += double(round_up(queue.capacity, view.tile) * view.word_bytes()) / piece;
    queues += queue.capacity > 0;
  }
  const double along =
      double(view.slots * view.word_bytes()) / vector_bytes * (view.packing == Packing::four_bytes ? 4 : 3.5);
  return along + view.rows * (2 + 2 * pieces / std::max(queues, 1.0) * (piece == 64 ? 3 : 2));
}

/// Rough instructions a step for the pass down the rows.
uint32_t warp_cost_of(const ImplicationView& view) {
  return divide_up(view.rows * view.tile / view.run, 32U) * (22 + 18 * view.run);
}

Layout choose_warp_layout(const std::vector<Length>& capacities, Length widest, Runs runs) {
  const auto lanes = [&](uint32_t run) { return std::clamp(std::bit_ceil(divide_up(widest, run)), 4U, 32U); };
  Layout best = lay_out(capacities, widest <= 32 ? Packing::unary : Packing::half, lanes(1), true);
  // They are odd, so that a warp's lanes fall on different banks.
  for (const uint32_t run : {3, 5}) {
    if (runs == Runs::single || lanes(run) * run > 32) continue;
    Layout other = lay_out(capacities, Packing::unary, lanes(run) * run, true, run);
    if (warp_cost_of(other.view) < warp_cost_of(best.view)) best = std::move(other);
  }
  return best;
}

Layout choose_layout(const std::vector<Length>& capacities, LaneShape shape, Runs runs = Runs::single) {
  const Length widest = *std::ranges::max_element(capacities);
  if (shape.gpu) return choose_warp_layout(capacities, widest, runs);
  if (widest > 255) return lay_out(capacities, Packing::half, 32, false);
  Layout best = lay_out(capacities, Packing::byte, 16, false);
  for (const uint32_t bytes : {16, 32, 64}) {
    for (const Packing packing : {Packing::byte, Packing::four_bytes}) {
      if (bytes > shape.vector_bytes || (packing == Packing::four_bytes && widest > 127)) continue;
      Layout other = lay_out(capacities, packing, packing == Packing::byte ? bytes : bytes / 4, false);
      if (cost_of(other, shape.vector_bytes) < cost_of(best, shape.vector_bytes)) best = std::move(other);
    }
  }
  return best;
}

template <class Word>
const void* place_own(const Layout& layout, Arena& arena) {
  std::vector<Word> own(layout.view.slots + 64);
  for (const SlotQueue& queue : layout.queues)
    for (Length length = 1; length <= queue.capacity; ++length)
      own[queue.first_slot + length - 1] = length << queue.shift;
  return arena.place(own);
}

}  // namespace

ImplicationView place_implication(const std::vector<Length>& capacities, Length customers, LaneShape shape,
                                  Arena& arena, Runs runs) {
  const Layout layout = choose_layout(capacities, shape, runs);
  ImplicationView view = layout.view;
  view.customers = customers;
  view.queues = arena.place(layout.queues);
  if (shape.gpu) {
    std::vector<uint32_t> queue_of_slot;
    for (uint32_t queue = 0; queue < view.queue_count; ++queue)
      queue_of_slot.insert(queue_of_slot.end(), capacities[queue], queue);
    view.queue_of_slot = arena.place(queue_of_slot);
    return view;
  }
  view.own = view.word_bytes() == 1   ? place_own<uint8_t>(layout, arena)
             : view.word_bytes() == 2 ? place_own<uint16_t>(layout, arena)
                                      : place_own<uint32_t>(layout, arena);
  return view;
}

ImplicationView place_slot_order(const std::vector<Length>& capacities, Length customers, Arena& arena) {
  ImplicationView view{};
  std::vector<SlotQueue> queues;
  for (const Length capacity : capacities) {
    queues.push_back({view.slots, capacity, 0, 0});
    view.slots += capacity;
  }
  view.queues = arena.place(queues);
  view.queue_count = queues.size();
  view.customers = customers;
  // An odd number of cache lines, so that a slot's words fall in different sets.
  view.stride = (divide_up(view.slots, cpu::order_grain) | 1) * cpu::order_grain;
  view.rows = divide_up(view.slots, 32U) + cpu::order_extra_rows;
  view.widest = std::ranges::max(capacities);
  view.packing = Packing::unary;
  return view;
}

bool slot_order_is_quicker(const Chain& chain) {
  return chain.queues() >= 128 && std::ranges::max(chain.table.capacity) <= 8;
}

double implication_bytes(const Chain& chain, LaneShape shape) {
  size_t bytes = 0;
  for (uint32_t class_index = 0; class_index < chain.classes(); ++class_index)
    bytes = std::max(bytes, choose_layout(class_capacities(chain, class_index), shape).view.bytes());
  return double(bytes);
}

std::string implication_obstacle(const Chain& chain) {
  constexpr Length widest = UINT16_MAX;
  return std::ranges::max(chain.table.capacity) <= widest
             ? ""
             : fmt::format("a queue can hold over {} customers", widest);
}

}  // namespace exactq
