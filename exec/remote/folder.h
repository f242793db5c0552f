// Clearing up folders that exports and runners have filled.
#pragma once

// Removes a file, or a folder with all that is in it. Links are removed, never followed.
void folder_remove(const char *path);
