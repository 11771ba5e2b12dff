// Trees with member 0 at the top, and the collectives that go down or up one.
#pragma once

#include "call.hpp"

namespace smpitune::collectives {

// The children are in the order in which a broadcast serves them.
struct Node {
  int parent;
  std::vector<int> children;
};

using Tree = Node(int me, int size);

inline int floor_power_of_two(int number) {
  int power = 1;
  while (power <= number / 2) power *= 2;
  return power;
}

inline Node flat_tree(int me, int size) {
  Node node = {0, {}};
  for (int child = 1; me == 0 && child < size; child++) node.children.push_back(child);
  return node;
}

// A member's subtree is a run of the members after it, and the farthest child comes first. With 2 it is binomial.
template <int radix>
Node k_nomial_tree(int me, int size) {
  int reach = 1;
  while (reach < size && me % (reach * radix) == 0) reach *= radix;
  Node node = {me - me % (reach * radix), {}};
  for (int step = reach / radix; step > 0; step /= radix) {
    for (int child = me + step; child < std::min(size, me + radix * step); child += step)
      node.children.push_back(child);
  }
  return node;
}

// The binomial tree in which the members that have the data double at each step, from 0 upwards.
inline Node near_binomial_tree(int me, int size) {
  Node node = {me - floor_power_of_two(me), {}};
  for (int step = me == 0 ? 1 : 2 * floor_power_of_two(me); me + step < size; step *= 2)
    node.children.push_back(me + step);
  return node;
}

// Each level has all the left children first, so the odd members are on one side of the top and the even on the other.
inline Node binary_tree(int me, int size) {
  const int width = floor_power_of_two(me + 1);
  Node node = {me - (me + 1 - width < width / 2 ? width / 2 : width), {}};
  for (int child = me + width; child < std::min(size, me + 2 * width + 1); child += width)
    node.children.push_back(child);
  return node;
}

template <int count>
Node chains(int me, int size) {
  const int length = std::max(1, (size - 2) / count + 1);
  Node node = {(me - 1) % length == 0 ? 0 : me - 1, {}};
  for (int head = 1; me == 0 && head < size; head += length) node.children.push_back(head);
  if (me % length != 0 && me + 1 < size) node.children.push_back(me + 1);
  return node;
}

template <Tree tree>
void broadcast(const Call& whole) {
  const Call call = whole.from_root();
  const Node node = tree(call.me, call.size);
  if (call.me > 0) call.receive(node.parent, call.vector);
  for (const int child : node.children) call.post(child, call.vector);
  call.wait();
}

template <Tree tree>
void reduce(const Call& whole) {
  const Call call = whole.from_root();
  const Node node = tree(call.me, call.size);
  for (auto child = node.children.rbegin(); child != node.children.rend(); ++child)
    call.receive(*child, call.vector, SUMMED_AFTER);
  if (call.me > 0) call.send(node.parent, call.vector);
}

template <Tree tree>
void up_and_down(const Call& call) {
  reduce<tree>(call);
  broadcast<tree>(call);
}

// Only from the first member does the binomial tree keep the order of the operands.
inline void reduce_in_order(const Call& call) {
  Call from_first = call;
  from_first.root = 0;
  reduce<k_nomial_tree<2>>(from_first);
  if (call.root > 0 && call.me == 0) call.send(call.root, call.vector);
  if (call.root > 0 && call.me == call.root) call.receive(0, call.vector);
}

// The left half of the tree gets one half of the vector and the right half the other. Then they swap in pairs.
inline void broadcast_split(const Call& whole) {
  const Call call = whole.from_root();
  const auto half_of = [&call](int member) {
    return member % 2 ? call.items(0, call.items() / 2) : call.items(call.items() / 2, call.items());
  };
  const Node node = binary_tree(call.me, call.size);
  if (call.me > 0) call.receive(node.parent, half_of(call.me));
  for (const int child : node.children) call.post(child, half_of(child));
  call.wait();
  const int partner = call.me % 2 ? call.me + 1 : call.me - 1;
  if (call.me == 0 && call.size % 2 == 0)
    call.send(call.size - 1, half_of(0));
  else if (partner == call.size)
    call.receive(0, half_of(0));
  else if (call.me > 0)
    call.exchange(partner, half_of(call.me), partner, half_of(partner));
}

inline Data subtree_of(const Call& call, int member) {
  return call.blocks(member, std::min(member & -member, call.size - member));
}

inline void gather_binomial(const Call& whole) {
  const Call call = whole.from_root();
  const Node node = k_nomial_tree<2>(call.me, call.size);
  for (auto child = node.children.rbegin(); child != node.children.rend(); ++child)
    call.receive(*child, subtree_of(call, *child));
  if (call.me > 0) call.send(node.parent, subtree_of(call, call.me));
}

inline void scatter_binomial(const Call& whole) {
  const Call call = whole.from_root();
  const Node node = k_nomial_tree<2>(call.me, call.size);
  if (call.me > 0) call.receive(node.parent, subtree_of(call, call.me));
  for (const int child : node.children) call.send(child, subtree_of(call, child));
}

// Between the root and each other member, with no message for an empty block.
template <bool gathers>
void linear(const Call& call) {
  const bool is_root = call.me == call.root;
  for (int member = is_root ? 0 : call.me; member < (is_root ? call.size : call.me + 1); member++) {
    const Data block = call.block(member);
    if (member == call.root || length_of(block) == 0) continue;
    if (gathers == is_root)
      call.expect(is_root ? member : call.root, block);
    else
      call.post(is_root ? member : call.root, block);
  }
  call.wait();
}

// The root asks one member after the other for its block.
inline void gather_in_turn(const Call& whole) {
  const Call call = whole.from_root();
  for (int member = 1; call.me == 0 && member < call.size; member++)
    call.exchange(member, {}, member, call.block(member));
  if (call.me > 0) {
    call.receive(0, {});
    call.send(0, call.block(call.me));
  }
}

}  // namespace smpitune::collectives
