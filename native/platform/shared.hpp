// Where SimGrid loses the data in the private parts of SMPI_PARTIAL_SHARED_MALLOC.
#pragma once

#include <dlfcn.h>
#include <smpi/smpi.h>

#include <algorithm>
#include <vector>

namespace smpitune {

using Parts = std::vector<std::pair<size_t, size_t>>;

enum Sharing { PRIVATE, PARTLY_SHARED, WHOLLY_SHARED };

inline Sharing sharing_of(const void* address) {
  size_t offset = 0;
  Parts parts;
  return !smpi_is_shared(address, parts, &offset) ? PRIVATE : parts.empty() ? WHOLLY_SHARED : PARTLY_SHARED;
}

// The length of the one private part of the shared memory that holds this address, or 0. SimGrid skips any copy of just
// that length into or out of such memory.
inline size_t private_bytes_around(const void* address) {
  size_t offset = 0;
  Parts parts;
  return smpi_is_shared(address, parts, &offset) && parts.size() == 1 ? parts[0].second - parts[0].first : 0;
}

// SimGrid delivers nothing of a blocking message that starts inside a private part. So it gets a copy, as a smaller one
// does.
inline void keep_private_data() {
  using Deliver = void(void* communication, void* data, size_t bytes);
  static auto* const deliver = reinterpret_cast<Deliver*>(
      dlsym(RTLD_DEFAULT, "_Z30smpi_comm_copy_buffer_callbackPN7simgrid6kernel8activity8CommImplEPvm"));
  auto* const install = reinterpret_cast<void (*)(Deliver*)>(dlsym(RTLD_DEFAULT, "smpi_comm_set_copy_data_callback"));
  if (deliver == nullptr || install == nullptr) return;
  install([](void* communication, void* data, size_t bytes) {
    size_t offset = 0;
    Parts parts;
    const auto is_around = [&offset](const auto& part) { return part.first < offset && offset < part.second; };
    if (!smpi_is_shared(data, parts, &offset) || std::none_of(parts.begin(), parts.end(), is_around))
      return deliver(communication, data, bytes);
    std::vector<char> copied(static_cast<char*>(data), static_cast<char*>(data) + bytes);
    deliver(communication, copied.data(), bytes);
  });
}

}  // namespace smpitune
