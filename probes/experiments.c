#include "experiments.h"

#include <stddef.h>

const named_experiment EXPERIMENTS[] = {
    {"send-returns", probe_send_returns},
    {"eager", probe_eager},
    {"ping-pong", probe_ping_pong},
    {"recv", probe_recv},
    {"isend", probe_isend},
    {"iprobe", probe_iprobe},
    {"test", probe_test},
    {"wtime", probe_wtime},
    {"cpu-share", probe_cpu_share},
    {NULL, NULL},
};
