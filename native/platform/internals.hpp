// What the collectives need of SimGrid that is exported, but not public. Each is looked up by its name, and may be
// missing.
#pragma once

#include <dlfcn.h>
#include <link.h>
#include <smpi/smpi.h>
#include <sys/mman.h>
#include <unistd.h>
#include <simgrid/s4u/Actor.hpp>

#include <cstring>
#include <string>

namespace smpitune::internals {

// Without one of the functions below, SimGrid's own collectives serve.
inline bool is_whole = true;

// What the platform could not take over from this SimGrid, as words with a space after each.
inline std::string unserved;

template <class Function>
Function* find(const std::string& name) {
  void* const found = dlsym(RTLD_DEFAULT, name.c_str());
  is_whole = is_whole && found != nullptr;
  return reinterpret_cast<Function*>(found);
}

// MPI's own calls would count as the program's, and refuse a tag that the program cannot receive.
using Prepare = MPI_Request(const void* buffer, int count, MPI_Datatype, int peer, int tag, MPI_Comm);
inline auto* const prepare_buffered_send =
    find<Prepare>("_ZN7simgrid4smpi7Request10bsend_initEPKviPNS0_8DatatypeEiiPNS0_4CommE");
inline auto* const receive = find<Prepare>("_ZN7simgrid4smpi7Request5irecvEPviPNS0_8DatatypeEiiPNS0_4CommE");
inline auto* const start = find<void(MPI_Request)>("_ZN7simgrid4smpi7Request5startEv");
inline auto* const wait = find<int(MPI_Request*, MPI_Status*)>("_ZN7simgrid4smpi7Request4waitEPPS1_P10MPI_Status");
inline auto* const release = find<void(MPI_Request*)>("_ZN7simgrid4smpi7Request5unrefEPPS1_");
inline auto* const copy = find<int(const void*, int, MPI_Datatype, void*, int, MPI_Datatype)>(
    "_ZN7simgrid4smpi8Datatype4copyEPKviPS1_PviS4_");
inline auto* const apply = find<void(MPI_Op, const void*, void*, const int*, MPI_Datatype)>(
    "_ZNK7simgrid4smpi2Op5applyEPKvPvPKiPNS0_8DatatypeE");
inline auto* const hold_type = find<void(MPI_Datatype)>("_ZN7simgrid4smpi8Datatype3refEv");
inline auto* const release_type = find<void(MPI_Datatype)>("_ZN7simgrid4smpi8Datatype5unrefEPS1_");
inline auto* const hold_op = find<void(MPI_Op)>("_ZN7simgrid4smpi2Op3refEv");
inline auto* const release_op = find<void(MPI_Op*)>("_ZN7simgrid4smpi2Op5unrefEPPS1_");
inline auto* const id_of = find<int(MPI_Comm)>("_ZNK7simgrid4smpi4Comm2idEv");
inline auto* const group_of = find<MPI_Group(MPI_Comm)>("_ZN7simgrid4smpi4Comm5groupEv");
inline auto* const actor_in = find<long(MPI_Group, int rank)>("_ZNK7simgrid4smpi5Group5actorEi");
inline auto* const process_extension = find<size_t>("_ZN7simgrid4smpi8ActorExt12EXTENSION_IDE");
inline auto* const globals_of = find<void*(void* process)>("_ZNK7simgrid4smpi8ActorExt17privatized_regionEv");
inline auto* const globals_to = find<void(void* process, void*)>(
    "_ZN7simgrid4smpi8ActorExt21set_privatized_regionEP29s_smpi_privatization_region_t");

// SimGrid's replay of its own traces has no data, and buffers that are too short.
inline bool has_data() {
  char from = 1;
  char to = 0;
  copy(&from, 1, MPI_BYTE, &to, 1, MPI_BYTE);
  return to == 1;
}

// With smpi/privatization:mmap, another rank's globals may be in place after any wait. SimGrid's copy puts the caller's
// there.
inline void map_own_globals() { has_data(); }

inline void* own_extension() { return simgrid::s4u::Actor::self()->extension(*process_extension); }
inline void* own_globals() { return globals_of(own_extension()); }

// With smpi/privatization:mmap, SimGrid maps globals for every actor that it resumes, and crashes on one that has none.
inline void borrow_globals(void* globals) { globals_to(own_extension(), globals); }

inline std::string collective_symbol(const std::string& name) {
  return "_ZN7simgrid4smpi5colls" + std::to_string(name.size()) + name + "E";
}

// The pointer that a setting such as smpi/bcast sets.
inline void** setting_of(const std::string& collective) {
  return static_cast<void**>(dlsym(RTLD_DEFAULT, collective_symbol(collective).c_str()));
}

// The entry through which SimGrid's library calls the function whose name starts so, made writable. A library that was
// linked to call its own functions directly has none.
inline void** linkage_of(const std::string& wanted) {
  Dl_info symbol;
  link_map* library = nullptr;
  if (sizeof(void*) != sizeof(Elf64_Addr)) return nullptr;
  if (dladdr1(dlsym(RTLD_DEFAULT, "sg_version_get"), &symbol, reinterpret_cast<void**>(&library), RTLD_DL_LINKMAP) == 0)
    return nullptr;
  Elf64_Addr values[DT_NUM] = {};
  for (const auto* entry = library->l_ld; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag < DT_NUM) values[entry->d_tag] = entry->d_un.d_ptr;
  }
  // A library that was built with -fno-plt has these entries among its other relocations.
  for (const auto& [table, bytes] : {std::pair(DT_JMPREL, DT_PLTRELSZ), {DT_RELA, DT_RELASZ}}) {
    if (values[DT_RELA] == 0 || values[table] < library->l_addr) continue;
    const auto* const first = reinterpret_cast<const Elf64_Rela*>(values[table]);
    for (const Elf64_Rela* entry = first; entry < first + values[bytes] / sizeof *first; entry++) {
      const Elf64_Sym& called = reinterpret_cast<const Elf64_Sym*>(values[DT_SYMTAB])[ELF64_R_SYM(entry->r_info)];
      const char* const name = reinterpret_cast<const char*>(values[DT_STRTAB]) + called.st_name;
      if (std::strncmp(name, wanted.c_str(), wanted.size()) != 0) continue;
      const Elf64_Addr address = library->l_addr + entry->r_offset;
      const auto page = static_cast<Elf64_Addr>(getpagesize());
      if (mprotect(reinterpret_cast<void*>(address - address % page), page, PROT_READ | PROT_WRITE) != 0)
        return nullptr;
      // One that is bound lazily would write itself back at its first call.
      *reinterpret_cast<void**>(address) = dlsym(RTLD_DEFAULT, name);
      return reinterpret_cast<void**>(address);
    }
  }
  return nullptr;
}

}  // namespace smpitune::internals
