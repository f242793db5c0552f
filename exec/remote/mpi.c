// Compiling and launching CombBLAS programs with Debian's packages.
#include "exec/remote/mpi.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "exec/system/process.h"
#include "lang/base/clock.h"

// From here on the faster code of -O2 repays its longer compile.
enum { ARCS_WORTH_OPTIMIZING = 1 << 21 };

// This machine alone: no remote shell, shared memory between ranks, and loopback for mpirun's own
// messages. Ranks may outnumber cores. Copying straight between processes is barred in containers.
static const char default_launcher[] =
    "mpirun --oversubscribe --bind-to none --mca plm isolated --mca oob_tcp_if_include lo "
    "--mca pml ob1 --mca btl self,vader --mca btl_vader_single_copy_mechanism none "
    "--mca odls_base_sigkill_timeout 0";

bool mpi_check_ranks(int ranks, Report *report) {
    long side = lround(floor(sqrt(ranks)));
    return side * side == ranks ||
           report_error(
               report,
               "combblas needs a square number of ranks, such as %ld or %ld, and ranks is %d",
               side * side, (side + 1) * (side + 1), ranks);
}

static bool explain_compiler(const EngineContext *context, ProcessResult result,
                             const char *printed) {
    if (result == PROCESS_NOT_STARTED)
        return report_error(context->report, "engine combblas needs mpicxx; install the Debian "
                                             "packages g++, libopenmpi-dev and libcombblas-dev");
    if (strstr(printed, "CombBLAS.h: No such file") || strstr(printed, "cannot find -lCombBLAS"))
        return report_error(context->report, "engine combblas needs CombBLAS; install the Debian "
                                             "package libcombblas-dev");
    if (strstr(printed, "unable to find the specified compiler"))
        return report_error(context->report,
                            "engine combblas needs a C++ compiler; install the Debian package g++");
    return report_error(context->report, "mpicxx could not compile the program%s",
                        job_excerpt(context->arena, printed));
}

static bool compile(const Job *job, const char *optimization, const char *entry) {
    const EngineContext *context = job->context;
    const char *source = arena_format(context->arena, "%s/program.cpp", job->scratch);
    const char *binary = arena_format(context->arena, "%s/program", job->scratch);
    if (!job_write_source(job, 0, source))
        return false;

    // No -march=native: the launcher may start the binary on other machines.
    Text printed = {0};
    Command command = {
        .arguments = (const char *[]){"mpicxx", "-std=c++14", optimization, "-ffp-contract=off",
                                      "-DOMPI_SKIP_MPICXX", "-DEXPORTED_GRAPHS_ONLY", "-pipe", "-w",
                                      "-fmax-errors=1", source, "-o", binary, "-lCombBLAS", NULL},
        .environment = (const char *[]){"LC_ALL=C", NULL},
        .output = &printed,
        .errors = &printed,
        .activity = "compiling for combblas",
    };
    int status;
    double start = clock_milliseconds();
    ProcessResult result = process_run(&command, &status, context->report);
    context->statistics->compile_milliseconds += clock_milliseconds() - start;
    const char *messages = text_finish(&printed, context->arena);
    if (result != PROCESS_SUCCEEDED)
        return result != PROCESS_INTERRUPTED && explain_compiler(context, result, messages);
    return cache_store(binary, entry) ||
           report_error(context->report, "cannot write %s: %s", entry, strerror(errno));
}

// mpirun's control port listens on every interface whatever it is told, so where the system allows
// it mpirun gets a network of its own with loopback alone. The words after the script are only ever
// its arguments.
static bool add_isolation(Job *job) {
    const char *words[] = {"unshare",
                           geteuid() == 0 ? "--net" : "-rn",
                           "sh",
                           "-c",
                           "ip link set lo up && exec \"$@\"",
                           "sh",
                           "true",
                           NULL};
    int status;
    if (process_run(&(Command){.arguments = words}, &status, job->context->report) !=
        PROCESS_SUCCEEDED)
        return false;
    for (size_t i = 0; words[i + 1]; i++)
        job_add_word(job, words[i]);
    return true;
}

static bool add_default_launcher(Job *job, bool *noted) {
    Report *report = job->context->report;
    int status;
    Command probe = {.arguments = (const char *[]){"mpirun", "--version", NULL}};
    if (process_run(&probe, &status, report) == PROCESS_NOT_STARTED)
        return report_error(report,
                            "engine combblas needs mpirun; install the Debian package openmpi-bin");
    if (!add_isolation(job) && !report->failed && !*noted) {
        report_note(report, "no private network is to be had here (unshare --net and ip), so "
                            "mpirun's control port is open on every interface while a query runs");
        *noted = true;
    }
    // What Open MPI leaves behind when it is killed then goes with the job.
    job_set_variable(job, "OMPI_MCA_orte_tmpdir_base", job->scratch);
    return !report->failed && job_add_setting(job, "launcher", default_launcher);
}

bool mpi_prepare(Job *job, bool *noted) {
    const EngineContext *context = job->context;
    const char *launcher = job->settings->launcher;
    if (!(launcher && *launcher ? job_add_setting(job, "launcher", launcher)
                                : add_default_launcher(job, noted)))
        return false;

    bool large = context->graph->schema.arc_count >= ARCS_WORTH_OPTIMIZING;
    const char *optimization = large ? "-O2" : "-O1";
    const char *binary = job_cache_entry(job, optimization, ".combblas");
    if (!cache_holds(binary) && !compile(job, optimization, binary))
        return false;

    job_set_variable(job, "OMPI_ALLOW_RUN_AS_ROOT", "1");
    job_set_variable(job, "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
    job_add_word(job, "-n");
    job_add_word(job, arena_format(context->arena, "%d", job->settings->ranks));
    job_add_word(job, binary);
    return true;
}
