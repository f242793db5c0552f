// The one framework that needs no runner: CombBLAS, built with mpicxx and started by a launcher.
#pragma once

#include "exec/remote/job.h"

// CombBLAS lays its ranks out in a square.
bool mpi_check_ranks(int ranks, Report *report);

// Compiles the program unless it is in the cache, and starts the job's command line with the
// launcher and the binary. `noted` remembers that the user has been told of an open port.
bool mpi_prepare(Job *job, bool *noted);
