// Readline's history, kept across runs in $GRAFSH_HISTORY or ~/.grafsh_history. If that file cannot
// be written, the history lasts for this run.
#pragma once

void history_restore(void);
// `entry` may span several lines; it is recalled as one.
void history_remember(const char *entry);
