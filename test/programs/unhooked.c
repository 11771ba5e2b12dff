/* Preloaded, it hides SimGrid's linkage table. That is how a library that was linked with -Bsymbolic-functions looks.
 */
int dladdr1(const void* address, void* info, void** extra, int flags);

int dladdr1(const void* address, void* info, void** extra, int flags) {
  (void)address;
  (void)info;
  (void)extra;
  (void)flags;
  return 0;
}
