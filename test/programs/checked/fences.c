/*
 * Preloaded, this puts a fence on both sides of each allocation, and prints "overrun" when one was written to. So a write
 * out of bounds shows in the case that made it, and spoils no later one. What is freed is painted over, so that
 * reading it goes wrong every time.
 */
#include <stddef.h>
#include <string.h>
#include <unistd.h>

enum { FENCE_BYTES = 512, PAINT = 0xc3, MOST_PAINTED_BYTES = 1 << 18 };

void *__libc_memalign(size_t alignment, size_t bytes);
void __libc_free(void *memory);

/* Lies before the first fence. */
typedef struct {
  void *start;
  size_t bytes;
} header;

static header *header_of(void *memory) { return (header *)((char *)memory - FENCE_BYTES) - 1; }

void *memalign(size_t alignment, size_t bytes) {
  const size_t before = (sizeof(header) + FENCE_BYTES + alignment - 1) / alignment * alignment;
  char *const start = __libc_memalign(alignment, before + bytes + FENCE_BYTES);
  if (start == NULL) return NULL;
  *header_of(start + before) = (header){start, bytes};
  memset(start + before - FENCE_BYTES, PAINT, FENCE_BYTES);
  memset(start + before + bytes, PAINT, FENCE_BYTES);
  return start + before;
}

static int is_whole(const unsigned char *fence) { return fence[0] == PAINT && memcmp(fence, fence + 1, FENCE_BYTES - 1) == 0; }

void free(void *memory) {
  if (memory == NULL) return;
  unsigned char *const data = memory;
  const header own = *header_of(memory);
  /* Beyond the first fence, the header may be gone too. */
  if (!is_whole(data - FENCE_BYTES) || !is_whole(data + own.bytes)) {
    if (write(STDOUT_FILENO, "overrun\n", 8) < 0) _exit(1);
    return;
  }
  memset(data, PAINT, own.bytes < MOST_PAINTED_BYTES ? own.bytes : MOST_PAINTED_BYTES);
  __libc_free(own.start);
}

void *malloc(size_t bytes) { return memalign(sizeof(header), bytes); }

void *aligned_alloc(size_t alignment, size_t bytes) { return memalign(alignment, bytes); }

int posix_memalign(void **memory, size_t alignment, size_t bytes) { return (*memory = memalign(alignment, bytes)) == NULL; }

void *calloc(size_t count, size_t bytes) {
  void *const memory = memalign(sizeof(header), count * bytes);
  return memory == NULL ? NULL : memset(memory, 0, count * bytes);
}

void *realloc(void *old, size_t bytes) {
  void *const memory = memalign(sizeof(header), bytes);
  if (memory == NULL || old == NULL) return memory;
  memcpy(memory, old, bytes < header_of(old)->bytes ? bytes : header_of(old)->bytes);
  free(old);
  return memory;
}
