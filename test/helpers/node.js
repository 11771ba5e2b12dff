/**
 * A quarter of the tests' time in Node.js went into optimising code that a short process never needed again. This puts
 * that off. Later versions of V8 do not have the flag.
 */
export const NODE_FLAGS = process.versions.node.startsWith('20.') ? ['--interrupt-budget=1500000'] : [];
