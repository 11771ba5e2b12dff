#include "experiments.h"

#include <stddef.h>

#define EXPERIMENT(name, function) {name, function},

const named_experiment EXPERIMENTS[] = {
#include "experiment-list.h"
    {NULL, NULL},
};
