// A call of the named function jumps to the address in its slot.
typedef struct { const char *name; void **slot; } lazy_function;

lazy_function *lazy_functions(int *count);

// These call the GDAL function at an address, before the table leads to it.
const char *call_version_info(void *function, const char *request);
void call_set_config_option(void *function, const char *key, const char *value);
void call_set_proj_search_paths(void *function, const char *folder);
