/* A drawn program of point-to-point messages. It cannot deadlock, and the standard says which message each receive gets. */
enum { MOST_MESSAGES = 8, TAGS = 3 };

/* Sends may block if all receives are posted first, and receives if all sends are. */
enum { RECEIVES_FIRST, SENDS_FIRST, NOTHING_BLOCKS };

typedef struct {
  int from, to, tag, length, is_taken;
} message;

typedef struct {
  int source, tag, room;
  buffer data;
  MPI_Status status;
} receive;

/* The first that is left of those which a receive could match, from `start` on; or `count`. */
static int first_match(const message *all, int start, int count, int to, int source, int tag) {
  for (const message *one = all + start; one < all + count; one++, start++) {
    if (!one->is_taken && one->to == to && (source == MPI_ANY_SOURCE || one->from == source) && (tag == MPI_ANY_TAG || one->tag == tag)) break;
  }
  return start;
}

/* In any order of the messages. Either all take anything, or a source is left open only where one sender can match. */
static int plan_receives(call *made, const message *sent, int count, int longest, receive *receives) {
  message all[MOST_MESSAGES];
  memcpy(all, sent, sizeof all);
  const int races = draw(&made->own, 6) == 0;
  int planned = 0;
  while (first_match(all, 0, count, made->rank, MPI_ANY_SOURCE, MPI_ANY_TAG) < count) {
    const message *const wanted = &all[draw(&made->own, count)];
    if (wanted->is_taken || wanted->to != made->rank) continue;
    const int tag = races || draw(&made->own, 3) == 0 ? MPI_ANY_TAG : wanted->tag;
    int is_open = draw(&made->own, 3) == 0;
    for (int i = 0; (i = first_match(all, i, count, made->rank, MPI_ANY_SOURCE, tag)) < count; i++) is_open &= all[i].from == wanted->from;
    message *const matched = &all[first_match(all, 0, count, made->rank, wanted->from, tag)];
    const int room = races || draw(&made->own, 3) == 0 ? longest : matched->length;
    receives[planned++] = (receive){races || is_open ? MPI_ANY_SOURCE : wanted->from, tag, room, make(item_for(made, 0), room, 0), {0}};
    matched->is_taken = 1;
  }
  return planned;
}

static void start_receive(call *made, receive *own, int may_block, MPI_Request *request) {
  const int how = may_block ? draw(&made->own, 3) : 0, count = own->room / own->data.item.count;
  if (how == 2) MPI_Probe(own->source, own->tag, made->comm, MPI_STATUS_IGNORE);
  if (how > 0) MPI_Recv(own->data.data, count, own->data.item.type, own->source, own->tag, made->comm, &own->status);
  else MPI_Irecv(own->data.data, count, own->data.item.type, own->source, own->tag, made->comm, request);
}

static void start_send(call *made, const message *one, const buffer *own, int may_block, MPI_Request *request) {
  const int is_synchronous = draw(&made->own, 5) == 0, count = one->length / own->item.count;
  if (may_block && draw(&made->own, 2)) (is_synchronous ? MPI_Ssend : MPI_Send)(own->data, count, own->item.type, one->to, one->tag, made->comm);
  else (is_synchronous ? MPI_Issend : MPI_Isend)(own->data, count, own->item.type, one->to, one->tag, made->comm, request);
}

static int converse(call *made) {
  const int count = 1 + draw(&made->shared, MOST_MESSAGES), order = draw(&made->shared, 3), ranks = 1 + draw(&made->shared, 3);
  message all[MOST_MESSAGES] = {{0}};
  buffer sent[MOST_MESSAGES];
  int longest = 0, sends = 0, own[MOST_MESSAGES], is_wrong = 0;
  for (int i = 0; i < count; i++) {
    all[i].from = (made->root + draw(&made->shared, ranks)) % made->size, all[i].to = (made->root + 1 + draw(&made->shared, ranks)) % made->size;
    all[i].tag = draw(&made->shared, 1 + made->salt % TAGS), all[i].length = draw_length(&made->shared, made, 100000);
    if (all[i].length > longest) longest = all[i].length;
    if (all[i].from != made->rank) continue;
    sent[sends] = make(item_for(made, 0), all[i].length, 0);
    give(&sent[sends], 0, all[i].length, i, 0);
    own[sends++] = i;
  }
  receive receives[MOST_MESSAGES];
  const int planned = plan_receives(made, all, count, longest, receives);

  MPI_Request requests[2 * MOST_MESSAGES];
  for (int i = 0; i < 2 * MOST_MESSAGES; i++) requests[i] = MPI_REQUEST_NULL;
  for (int send = 0, taken = 0; send < sends || taken < planned;) {
    if (draw(&made->own, 3) == 0) rest(draw(&made->own, 300));
    const int receives_now = taken < planned && (send == sends || order == RECEIVES_FIRST || (order == NOTHING_BLOCKS && draw(&made->own, 2)));
    if (receives_now) start_receive(made, &receives[taken], order == SENDS_FIRST, &requests[taken]), taken++;
    else start_send(made, &all[own[send]], &sent[send], order == RECEIVES_FIRST, &requests[MOST_MESSAGES + send]), send++;
  }
  for (int i = 0; i < 2 * MOST_MESSAGES; i++) {
    if (requests[i] != MPI_REQUEST_NULL) MPI_Wait(&requests[i], i < planned ? &receives[i].status : MPI_STATUS_IGNORE);
  }

  for (receive *one = receives; one < receives + planned; one++) {
    const int number = first_match(all, 0, count, made->rank, one->status.MPI_SOURCE, one->tag);
    if (number < count && all[number].length <= one->room) expect(&one->data, 0, all[number].length, number, 0), all[number].is_taken = 1;
    is_wrong |= release(&one->data) || number == count || all[number].tag != one->status.MPI_TAG;
  }
  while (sends-- > 0) is_wrong |= release(&sent[sends]);
  return is_wrong;
}
