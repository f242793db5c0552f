// From a program to its table.
#pragma once

#include "exec/rounds/worker.h"
#include "exec/table.h"
#include "lang/language.h"

bool rows_compute(Worker *worker, const Program *program, const Query *query, Table *table);
