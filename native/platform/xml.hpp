// Loads the hosts and links from XML: the calls that build them differ between versions of SimGrid, and XML does not.
#pragma once

#include <iconv.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xbt/parse_units.hpp>

#include <cstdio>
#include <fstream>

#include "routes.hpp"

namespace smpitune {

inline std::optional<std::string> read_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::ostringstream text;
  return file && text << file.rdbuf() ? std::optional(text.str()) : std::nullopt;
}

// SimGrid's parser reads neither UTF-16 nor a mark of the byte order.
inline std::string as_utf8(const std::string& bytes) {
  if (bytes.rfind("\xef\xbb\xbf", 0) == 0) return bytes.substr(3);
  if (bytes.size() < 2) return bytes;
  const bool is_big = bytes[0] == '\0' || bytes[0] == '\xfe';
  if (!is_big && bytes[1] != '\0' && bytes[0] != '\xff') return bytes;
  const size_t mark = bytes[0] == '\xfe' || bytes[0] == '\xff' ? 2 : 0;
  std::string from = bytes.substr(mark);
  std::string text(2 * from.size(), '\0');
  char* read = from.data();
  char* written = text.data();
  size_t unread = from.size();
  size_t room = text.size();
  const iconv_t converter = iconv_open("UTF-8", is_big ? "UTF-16BE" : "UTF-16LE");
  if (converter == reinterpret_cast<iconv_t>(-1))
    throw std::runtime_error("UTF-16 cannot be read here. Save the XML as UTF-8.");
  iconv(converter, &read, &unread, &written, &room);
  iconv_close(converter);
  return text.substr(0, text.size() - room);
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
        std::fprintf(stderr,
                     "smpitune: the edit to %s has no effect on the compiled platform, which reads the measured "
                     "curves. To simulate it, give -platform %s.\n",
                     id.c_str(), name.c_str());
      }
      std::replace_if(
          &xml[start], &xml[end + 1], [](char c) { return c != '\n'; }, ' ');
    }
  }
}

// The bandwidth of the hosts' links, from a cluster's tag; 0 if there is none that can be read.
inline double bandwidth_in(const std::string& xml) {
  for (size_t at = xml.find("bw"); at != std::string::npos; at = xml.find("bw", at + 1)) {
    const size_t open = xml.find_first_not_of("= \t\r\n", at + 2);
    if (!std::isspace(static_cast<unsigned char>(xml[at - 1])) || open == std::string::npos ||
        !std::strchr("\"'", xml[open]))
      continue;
    try {
      return xbt_parse_get_bandwidth("", 0, xml.substr(open + 1, xml.find(xml[open], open + 1) - open - 1), "");
    } catch (const std::exception&) {
      return 0;
    }
  }
  return 0;
}

// The classic limiter is fitted to all sizes, and the model's to blocking ones. That takes its place, and follows an
// edit to the links' bandwidth. One that the user has edited stays. Gives whether a cluster's links were made quicker.
inline bool set_limiters(std::string& xml, const Tables& tables) {
  const auto& [classic, own] = *tables.limiter;
  const double written = tables.link_bytes_per_second;
  bool is_raised = false;
  for (size_t start = xml.find("<cluster"); start != std::string::npos; start = xml.find("<cluster", start + 1)) {
    const std::string tag = xml.substr(start, xml.find('>', start) - start);
    const double edited = bandwidth_in(tag), scale = edited > 0 && written > 0 ? edited / written : 1;
    is_raised |= scale > 1;
    if (classic.empty() ? tag.find("limiter_link") != std::string::npos : tag.find(classic) == std::string::npos)
      continue;
    if (!classic.empty()) xml.erase(start + tag.find(classic), classic.size());
    if (own.empty()) continue;
    std::ostringstream limiter;
    limiter << " limiter_link=\"" << std::setprecision(12) << scale * std::stod(own.substr(own.find('"') + 1))
            << "Bps\"";
    xml.insert(start + std::strlen("<cluster"), limiter.str());
  }
  return is_raised;
}

// Gives whether the user has made the links of a run's own platform quicker.
inline bool load_xml(const s4u::Engine& engine, const Tables& tables, const std::string& folder) {
  const std::string path =
      tables.beside.empty() || tables.beside[0] == '/' ? tables.beside : folder + "/" + tables.beside;
  const std::optional<std::string> edited = path.empty() ? std::nullopt : read_file(path);
  if (!path.empty() && !edited) {
    std::fprintf(stderr, "smpitune: %s is not there, so the hosts and links are those that it had at first.\n",
                 path.c_str());
  }
  const std::string name = path.empty() ? "the XML file" : path;
  std::string xml = edited ? as_utf8(*edited) : tables.xml;
  drop_settings(xml, tables, name);
  const bool is_raised = tables.limiter && set_limiters(xml, tables);
  if (edited) simgrid::config::set_value("path", path.substr(0, path.rfind('/')));

  // A file in memory needs no folder that can be written.
  const int file = memfd_create("platform.xml", 0);
  const std::string copy = "/proc/self/fd/" + std::to_string(file);
  if (file < 0 || !(std::ofstream(copy) << xml)) {
    throw std::runtime_error("The compiled platform needs Linux's /proc. Give smpirun the XML platform.");
  }
  try {
    engine.load_platform(copy);
  } catch (const std::exception& error) {
    std::string message = error.what();
    const size_t at = message.find(copy);
    throw std::runtime_error(at == std::string::npos ? name + ": " + message : message.replace(at, copy.size(), name));
  }
  close(file);
  return is_raised;
}

}  // namespace smpitune
