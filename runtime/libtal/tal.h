/* libtal: check an object from anyone, and call it at native speed. For C99 and C++.
 *
 * Types are written as text, such as "(int, string) -> bool", from int, float, bool, unit, string,
 * bytes and value. A `value` is any other guest type; the host can only hold one and hand it back.
 *
 * Modules and grants may be shared by threads. An instance, with its exports and handles, is used by
 * one thread at a time. A function that can fail gives a status, and fills in `error` unless that is null.
 *
 * libtal handles SIGSEGV, SIGBUS, SIGILL, SIGFPE and SIGTRAP, and passes on those that are not a guest's.
 * A handler installed for them later needs SA_ONSTACK, and must do the same. Don't call a guest from a
 * signal handler, or leave a host function by longjmp. embedding.md, in the manual, has the details.
 */
#ifndef TAL_H
#define TAL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef enum tal_status {
  TAL_OK,
  TAL_REFUSED,     /* the object is not safe, or is not an object */
  TAL_UNREADABLE,  /* the file */
  TAL_NOT_GRANTED, /* an import has no grant of its name and type */
  TAL_NOT_FOUND,   /* no export has the name */
  TAL_MISMATCH,    /* a type, a count or a value is not what the guest takes, or a pointer is null */
  TAL_TRAP,        /* a check in the guest failed */
  TAL_EXCEPTION,   /* the guest raised one and did not handle it */
  TAL_EXIT,        /* the guest ended its program instead of returning */
  TAL_HOST_FAILED, /* for host functions to give */
  TAL_OUT_OF_TIME,
  TAL_OUT_OF_HEAP,
  TAL_OUT_OF_STACK,
  TAL_OUT_OF_MEMORY, /* the host's own */
  TAL_FAULT          /* a bug in libtal */
} tal_status;

typedef struct tal_error {
  tal_status status;
  int exit_status;   /* with TAL_EXIT */
  char message[504]; /* one line, safe to print */
} tal_error;

typedef struct tal_module tal_module;
typedef struct tal_grants tal_grants;
typedef struct tal_instance tal_instance;
typedef struct tal_export tal_export;
typedef uint64_t tal_handle; /* never 0, and never used twice */

typedef struct tal_string {
  const char* data; /* with no NUL at the end */
  size_t size;
} tal_string;
typedef struct tal_bytes {
  void* data;
  size_t size;
} tal_bytes;

typedef union tal_value {
  int64_t integer; /* int, bool and unit */
  double real;
  tal_string string;
  tal_bytes bytes;
  tal_handle handle;
} tal_value;

const char* tal_version(void);

/* Modules: checked code. The bytes are copied. Instances keep their module alive. */
tal_status tal_load(const void* bytes, size_t size, tal_module** module, tal_error* error);
tal_status tal_load_file(const char* path, tal_module** module, tal_error* error);
void tal_module_free(tal_module* module);
/* The name and type of each import and export, from 0; these give 0 past the last. Names are the sender's text. */
int tal_module_import(const tal_module* module, size_t index, tal_string* name, const char** type);
int tal_module_export(const tal_module* module, size_t index, tal_string* name, const char** type);

/* A host function. Its arguments last until it returns, and it may write to bytes among them. A string
 * or bytes in `result` is copied after it returns. It may call into any instance. Any status but
 * TAL_OK stops the guest, and comes out of tal_call with what the function put in `error`. */
typedef tal_status (*tal_function)(void* data, tal_instance* instance, const tal_value* arguments, tal_value* result,
                                   tal_error* error);

/* Grants: all that a guest may reach. A later grant replaces one of the same name. */
tal_grants* tal_grants_new(void); /* null if memory has run out */
void tal_grants_free(tal_grants* grants);
tal_status tal_grant(tal_grants* grants, const char* name, const char* type, tal_function function, void* data,
                     tal_error* error);
tal_status tal_grant_math(tal_grants* grants, tal_error* error); /* math.* and float.* */
tal_status tal_grant_io(tal_grants* grants, tal_error* error);   /* io.*: the standard streams, and a clock */

/* A field of 0 stands for its default. */
typedef struct tal_limits {
  double seconds;     /* of real time, for main and for each call; no limit */
  size_t heap_bytes;  /* 256 MB */
  size_t stack_bytes; /* 64 MB */
  int collect_always; /* for tests: a collection at every allocation */
} tal_limits;

/* Makes an instance and runs its main. Null `grants` grant nothing, and null `limits` are the defaults. */
tal_status tal_instantiate(const tal_module* module, const tal_grants* grants, const tal_limits* limits,
                           tal_instance** instance, tal_error* error);
/* From one of the instance's own host functions, this takes effect when the outermost call ends.
 * That call fails if its result is a string or bytes. */
void tal_instance_free(tal_instance* instance);

/* The export lasts as long as the instance. */
tal_status tal_find(tal_instance* instance, const char* name, const char* type, tal_export** found, tal_error* error);
/* Strings are copied in. Bytes are copied in, and back out if the call succeeds. A string or bytes in
 * `result`, which may be null, lasts until another call on the instance ends, even one that a host
 * function makes; a handle, until it is released. The instance can be called again after any failure. */
tal_status tal_call(tal_export* function, const tal_value* arguments, size_t count, tal_value* result,
                    tal_error* error);

/* A second handle to the same value, as for keeping a host function's argument; 0 on failure. */
tal_handle tal_retain(tal_instance* instance, tal_handle handle);
void tal_release(tal_instance* instance, tal_handle handle);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
