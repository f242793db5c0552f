#include "exec/system/threads.h"

#include <pthread.h>
#include <stdlib.h>

#include "lang/base/memory.h"

static void *pass_gate(void *gate) {
    pthread_mutex_lock(gate);
    pthread_mutex_unlock(gate);
    return NULL;
}

int threads_possible(int wanted) {
    if (wanted <= 0)
        return 0;
    int trials_for_each = memory_is_capped() ? 2 : 1, made = 0;
    pthread_t *trials = memory_require(NULL, (size_t)(wanted * trials_for_each) * sizeof *trials);
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER; // keeps them all alive at once
    pthread_mutex_lock(&gate);
    while (made < wanted * trials_for_each &&
           pthread_create(&trials[made], NULL, pass_gate, &gate) == 0)
        made++;
    pthread_mutex_unlock(&gate);
    for (int index = 0; index < made; index++)
        pthread_join(trials[index], NULL);
    free(trials);
    return made / trials_for_each;
}
