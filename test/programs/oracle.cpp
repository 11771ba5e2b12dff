// Usage: oracle PLATFORM own|simgrid SEED CASES. Times random collectives on a compiled platform, with late ranks.
// With "own" it calls MPI's collectives, which the platform's transport times. With "simgrid" it builds the same
// schedules and sends each of their messages through SimGrid, which makes it the oracle. Prints each case's slowest and
// mean time.
#include <dlfcn.h>
#include <mpi.h>
#include <simgrid/actor.h>
#include <simgrid/host.h>

#include <deque>
#include <fstream>
#include <numeric>
#include <random>

#include "../../native/collectives/steps.hpp"

using namespace smpitune;
using namespace smpitune::collectives;

namespace {

constexpr int MOST_RANKS = 64;
constexpr int MOST_BYTES = 1 << 20;

// Without privatization, the ranks share these.
std::optional<Tables> tables;
const void* host_of[MOST_RANKS];
char* buffer;

// The members of a communicator are `first`, and every `stride`th rank after it.
struct Group {
  MPI_Comm comm;
  int first, stride, size, me;
};

Layout layout_of(const Group& group) {
  Layout layout;
  std::map<const void*, size_t> numbers;
  for (int member = 0; member < group.size; member++) {
    const size_t host = numbers.try_emplace(host_of[group.first + member * group.stride], numbers.size()).first->second;
    layout.hosts.resize(numbers.size());
    layout.hosts[host].push_back(member);
    layout.host_of.push_back(static_cast<int>(host));
  }
  for (const auto& some : layout.hosts) layout.is_balanced &= some.size() == layout.hosts[0].size();
  return layout;
}

// Of a sparse Alltoallv, two blocks in three are empty.
std::vector<int> counts_of(const Group& group, Kind kind, int bytes, bool sends) {
  std::vector<int> counts;
  for (int other = 0; other < group.size; other++) {
    const int key = sends ? 7 * group.me + other * other : 7 * other + group.me * group.me;
    counts.push_back(kind != ALLTOALLV || key % 3 == 0 ? bytes : 0);
  }
  return counts;
}

void call_mpi(const Group& group, Kind kind, int bytes) {
  char* const in = buffer + MOST_RANKS * MOST_BYTES;
  const std::vector<int> starts(group.size);
  const auto sent = counts_of(group, kind, bytes, true);
  const auto received = counts_of(group, kind, bytes, false);
  const MPI_Comm comm = group.comm;
  if (kind == BARRIER) MPI_Barrier(comm);
  if (kind == BCAST) MPI_Bcast(buffer, bytes, MPI_BYTE, 0, comm);
  if (kind == GATHER) MPI_Gather(buffer, bytes, MPI_BYTE, in, bytes, MPI_BYTE, 0, comm);
  if (kind == SCATTER) MPI_Scatter(buffer, bytes, MPI_BYTE, in, bytes, MPI_BYTE, 0, comm);
  if (kind == ALLGATHER) MPI_Allgather(buffer, bytes, MPI_BYTE, in, bytes, MPI_BYTE, comm);
  if (kind == ALLTOALL) MPI_Alltoall(buffer, bytes, MPI_BYTE, in, bytes, MPI_BYTE, comm);
  if (kind == REDUCE) MPI_Reduce(buffer, in, bytes, MPI_BYTE, MPI_BOR, 0, comm);
  if (kind == ALLREDUCE) MPI_Allreduce(buffer, in, bytes, MPI_BYTE, MPI_BOR, comm);
  if (kind == ALLTOALLV)
    MPI_Alltoallv(buffer, sent.data(), starts.data(), MPI_BYTE, in, received.data(), starts.data(), MPI_BYTE, comm);
}

void send_schedule(const Group& group, Kind kind, int bytes) {
  const bool is_each_to_each = kind == ALLTOALL || kind == ALLTOALLV;
  const auto spans = [&](Buffer name, bool has_all) {
    std::vector<Span> made;
    Bytes start = 0;
    for (const int count : has_all ? counts_of(group, kind, bytes, name == SEND_BUFFER) : std::vector{bytes}) {
      made.push_back({name, start, count});
      start += count;
    }
    return kind == BARRIER ? std::vector<Span>() : made;
  };
  const Shape shape = {kind,
                       group.size,
                       group.me,
                       0,
                       spans(SEND_BUFFER, is_each_to_each || kind == SCATTER),
                       spans(RECEIVE_BUFFER, is_each_to_each || kind == GATHER || kind == ALLGATHER)};
  const Layout layout = layout_of(group);
  std::deque<MPI_Request> requests;
  for (const Step& step : steps_of(schedule_of(shape, layout, chooser_for(*tables, layout, true)), *tables)) {
    const int count = static_cast<int>(step.amount);
    if (step.verb == Step::WORK) sg_actor_sleep_for(step.amount);
    if (step.verb <= Step::ISEND)
      MPI_Isend(buffer, count, MPI_BYTE, step.peer, 0, group.comm, &requests.emplace_back());
    if (step.verb == Step::RECEIVE)
      MPI_Irecv(buffer, count, MPI_BYTE, step.peer, 0, group.comm, &requests.emplace_back());
    for (; step.verb == Step::WAIT && !requests.empty(); requests.pop_front())
      MPI_Wait(&requests.front(), MPI_STATUS_IGNORE);
  }
}

}  // namespace

int main(int argc, char** argv) {
  static std::map<int, std::vector<double>> times;
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  host_of[rank] = sg_host_self();
  if (!tables) {
    std::stringstream file;
    file << std::ifstream(argv[1]).rdbuf();
    tables = read_tables(file.str().substr(file.str().rfind(TABLES_MARK) + sizeof TABLES_MARK - 1));
    buffer = static_cast<char*>(SMPI_SHARED_MALLOC(2 * MOST_RANKS * MOST_BYTES));
  }
  int width = static_cast<int>(std::sqrt(ranks));
  while (ranks % width != 0) width--;
  const Group world = {MPI_COMM_WORLD, 0, 1, ranks, rank};
  Group row = {MPI_COMM_NULL, rank - rank % width, 1, width, rank % width};
  Group column = {MPI_COMM_NULL, rank % width, width, ranks / width, rank / width};
  MPI_Comm_split(MPI_COMM_WORLD, row.first, rank, &row.comm);
  MPI_Comm_split(MPI_COMM_WORLD, column.first, rank, &column.comm);

  const auto call = std::string(argv[2]) == "own" ? call_mpi : send_schedule;
  const auto timed = reinterpret_cast<long long (*)()>(dlsym(RTLD_DEFAULT, "smpitune_messages_timed"));
  const Kind KINDS_DRAWN[] = {BARRIER, BCAST, GATHER, SCATTER, ALLGATHER, ALLTOALL, ALLTOALLV, REDUCE, ALLREDUCE};
  std::mt19937 random(static_cast<unsigned>(std::atoi(argv[3])));
  for (int number = 0; number < std::atoi(argv[4]); number++) {
    const Kind kind = KINDS_DRAWN[random() % std::size(KINDS_DRAWN)];
    const int bytes = static_cast<int>(std::pow(MOST_BYTES, static_cast<double>(random() % 1000) / 1000));
    const bool is_grid = random() % 3 == 0;
    const auto late_every = static_cast<int>(random() % 6);
    const double lateness = 3 * tables->times.at("between").one_way(bytes) * (rank % 5 + 1);

    // Each case starts on a whole hundred seconds, long after the last.
    const double start = 100.0 * (number + 1);
    sg_actor_sleep_until(start - 1);
    const long long timed_before = timed();
    sg_actor_sleep_until(start + (late_every > 1 && rank % late_every == 1 ? lateness : 0));
    for (const Group& group : is_grid ? std::vector{row, column} : std::vector{world}) call(group, kind, bytes);
    std::vector<double>& all = times[number];
    all.push_back(MPI_Wtime() - start);
    if (static_cast<int>(all.size()) < ranks) continue;
    std::printf("case %s %d %d %.9g %.9g %lld\n", NAMES[kind].c_str(), bytes, is_grid,
                *std::max_element(all.begin(), all.end()), std::accumulate(all.begin(), all.end(), 0.0) / ranks,
                timed() - timed_before);
  }
  MPI_Comm_free(&row.comm);
  MPI_Comm_free(&column.comm);
  return MPI_Finalize();
}
