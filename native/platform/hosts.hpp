// Loads the hosts and links from XML: the calls that build them differ between versions of SimGrid, and XML does not.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>

#include "routes.hpp"

namespace smpitune {

inline std::optional<std::string> read_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::ostringstream text;
  return file && text << file.rdbuf() ? std::optional(text.str()) : std::nullopt;
}

inline bool has_quoted(const std::string& text, const std::string& value) {
  return text.find('"' + value + '"') != std::string::npos || text.find('\'' + value + '\'') != std::string::npos;
}

// SimGrid refuses factors beside callbacks. Line ends stay, so that its messages name the right lines.
inline void drop_settings(std::string& xml, const Tables& tables, const std::string& name) {
  for (size_t start = xml.find("<prop"); start != std::string::npos; start = xml.find("<prop", start + 1)) {
    size_t end = xml.find('>', start);
    if (end != std::string::npos && xml[end - 1] != '/') end = xml.find('>', end + 1);
    if (end == std::string::npos) return;
    const std::string prop = xml.substr(start, end - start);
    for (const auto& [id, expected] : tables.dropped) {
      if (!has_quoted(prop, id) || prop.find("--") != std::string::npos) continue;
      if (expected != "*" && !has_quoted(prop, expected)) {
        std::fprintf(stderr, "smpitune: the edit to %s has no effect on the compiled platform, which reads the measured "
                             "curves. To simulate it, give -platform %s.\n", id.c_str(), name.c_str());
      }
      std::replace_if(&xml[start], &xml[end + 1], [](char c) { return c != '\n'; }, ' ');
    }
  }
}

// The classic limiter is fitted to all sizes, and the model's to blocking ones. One that the user has edited stays.
inline void set_limiter(std::string& xml, const std::string& classic, const std::string& own) {
  if (classic.empty() && xml.find("limiter_link") != std::string::npos) return;
  const std::string before = classic.empty() ? "<cluster " : classic, after = classic.empty() ? before + own + " " : own;
  for (size_t at = xml.find(before); at != std::string::npos; at = xml.find(before, at + after.size())) {
    xml.replace(at, before.size(), after);
  }
}

inline void load_hosts(const s4u::Engine& engine, const Tables& tables, const std::string& folder) {
  const std::string path = tables.beside.empty() || tables.beside[0] == '/' ? tables.beside : folder + "/" + tables.beside;
  const std::optional<std::string> edited = path.empty() ? std::nullopt : read_file(path);
  if (!path.empty() && !edited) {
    std::fprintf(stderr, "smpitune: %s is not there, so the hosts and links are those that it had at first.\n", path.c_str());
  }
  std::string xml = edited.value_or(tables.xml);
  drop_settings(xml, tables, path.empty() ? "the XML file" : path);
  if (tables.limiter) set_limiter(xml, tables.limiter->first, tables.limiter->second);
  if (edited) simgrid::config::set_value("path", path.substr(0, path.rfind('/')));

  // A file in memory needs no folder that can be written.
  const int file = memfd_create("platform.xml", 0);
  const std::string name = "/proc/self/fd/" + std::to_string(file);
  const bool is_written = file >= 0 && std::ofstream(name) << xml;
  xbt_assert(is_written, "The compiled platform needs Linux's /proc. Give smpirun the XML platform.");
  engine.load_platform(name);
  close(file);
}

}  // namespace smpitune
