/* libtal: check an object from anyone, and call it at native speed. For C99 and C++.
 *
 * Types are written as text, such as "(list[{name: string, age: int}], bool) -> option[float]". Numbers,
 * strings and bytes cross as themselves, and all else by a handle; `value` stands for any such type.
 *
 * Modules, types and grants may be shared by threads. An instance, with its exports and handles, is used by
 * one thread at a time. A function that can fail gives a status, and fills in `error` unless that is null.
 *
 * For an object without a meter, libtal handles SIGSEGV, SIGBUS, SIGILL, SIGFPE and SIGTRAP, and passes on
 * those that are not a guest's. Don't call a guest from a signal handler, or leave a host function by
 * longjmp. embedding.md, in the manual, has the details.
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
  TAL_FAULT,         /* a bug in libtal */
  TAL_BUSY,          /* another thread is using the instance */
  TAL_OUT_OF_FUEL,
  TAL_INTERRUPTED,
  TAL_UNSUPPORTED /* a setting of the process forbids what a guest needs */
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
typedef struct tal_type tal_type; /* lasts as long as its module or any instance of that */
typedef uint64_t tal_handle;      /* never 0, and never used twice */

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

/* A load that would go over these is TAL_REFUSED. A field of 0 sets no limit. */
typedef struct tal_load_limits {
  double seconds;      /* as an amount of work, so the verdict is the same on every machine */
  size_t memory_bytes; /* the copy of the file included */
  int metered_only;
} tal_load_limits;
tal_status tal_load_limited(const void* bytes, size_t size, const tal_load_limits* limits, tal_module** module,
                            tal_error* error);
tal_status tal_load_file_limited(const char* path, const tal_load_limits* limits, tal_module** module,
                                 tal_error* error);
int tal_module_is_metered(const tal_module* module);

/* The name and type of each import and export, from 0; these give 0 past the last. Names are the sender's text.
 * These types say `value` for all that crosses by a handle; tal_import_type and tal_export_type have the rest. */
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
/* sys.* and file.*. Each member is a list that ends with a null, or is null. The folders are opened now, and each
 * instance has files of its own, which are closed with it. Until this is called, tal_grant_io grants empty lists. */
typedef struct tal_system {
  const char* const* arguments;   /* Sys.argv, starting with the program's name */
  const char* const* environment; /* each is NAME=value */
  const char* const* readable;    /* folders */
  const char* const* writable;    /* folders, which are readable too */
} tal_system;
tal_status tal_grant_system(tal_grants* grants, const tal_system* system, tal_error* error);
/* Another instance's export, at its own type. Values are copied from one heap to the other. That instance lives on,
 * though it is freed, until these grants and the instances made with them are freed too. */
tal_status tal_grant_export(tal_grants* grants, const char* name, tal_export* function, tal_error* error);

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
/* The same in two steps, so that main can be interrupted. Free the instance even if it fails to start.
 * `fuel` is for main and for each call, and 0 is no limit. With any other, a module without a meter is refused. */
tal_status tal_instance_new(const tal_module* module, const tal_grants* grants, const tal_limits* limits, uint64_t fuel,
                            tal_instance** instance, tal_error* error);
tal_status tal_instance_start(tal_instance* instance, tal_error* error);
/* While one of the instance's calls is in a host function, this takes effect when the last call ends.
 * That call fails if its result is a string or bytes. */
void tal_instance_free(tal_instance* instance);
/* Where the last call that failed had got to, in lines that are safe to print: with the callers, if the object was
 * built with -g. It is the sender's word. As snprintf, this writes what fits and a NUL, and gives the whole length. */
size_t tal_backtrace(tal_instance* instance, char* text, size_t capacity);

/* The export lasts as long as the instance. */
tal_status tal_find(tal_instance* instance, const char* name, const char* type, tal_export** found, tal_error* error);
/* By its place among the module's, at whatever type it has. Null if there is none. */
tal_export* tal_export_at(tal_instance* instance, size_t index);
/* Strings are copied in. Bytes are copied in, and back out if the call succeeds. A string or bytes in
 * `result`, which may be null, lasts until another call on the instance ends, even one that a host
 * function makes; a handle, until it is released. The instance can be called again after any failure. */
tal_status tal_call(tal_export* function, const tal_value* arguments, size_t count, tal_value* result,
                    tal_error* error);

/* For an outermost call, these take the place of the instance's limits. A field of 0 changes nothing. */
typedef struct tal_call_limits {
  double seconds;
  uint64_t fuel;
} tal_call_limits;
tal_status tal_call_limited(tal_export* function, const tal_value* arguments, size_t count,
                            const tal_call_limits* limits, tal_value* result, tal_error* error);
/* Calls a guest's closure. `limits` may be null. */
tal_status tal_apply(tal_instance* instance, tal_handle closure, const tal_value* arguments, size_t count,
                     const tal_call_limits* limits, tal_value* result, tal_error* error);

/* Stops the calls in progress with TAL_INTERRUPTED, and gives 0 if there is none. From any thread or signal handler. */
int tal_interrupt(tal_instance* instance);

typedef struct tal_usage {
  size_t heap_bytes; /* pages in use, garbage included */
  uint64_t fuel;     /* since the instance was made; 0 without a meter */
} tal_usage;
tal_status tal_instance_usage(tal_instance* instance, tal_usage* usage, tal_error* error);

/* A second handle to the same value, as for keeping a host function's argument; 0 on failure. */
tal_handle tal_retain(tal_instance* instance, tal_handle handle);
void tal_release(tal_instance* instance, tal_handle handle);
/* A handle to the string or bytes that the last call gave; 0 if it gave none. */
tal_handle tal_retain_result(tal_instance* instance);

/* Wherever a guest or tal_read is given this in a handle's place, the handle is released as it is used. */
static inline tal_handle tal_give(tal_handle handle) { return handle | (uint64_t)1 << 63; }
/* A string or bytes that the guest's heap holds already, so that nothing is copied. */
static inline tal_value tal_held(tal_handle handle) {
  tal_value value;
  value.bytes.data = NULL;
  value.bytes.size = handle;
  return value;
}

/* Types. Those from TAL_ABSTRACT on cross by a handle. Beside each are its parts. */
typedef enum tal_kind {
  TAL_INT,
  TAL_FLOAT,
  TAL_BOOL,
  TAL_UNIT,
  TAL_STRING,
  TAL_BYTES,
  TAL_ABSTRACT,
  TAL_TUPLE,   /* the fields */
  TAL_RECORD,  /* the fields, with names */
  TAL_ARRAY,   /* the element */
  TAL_LIST,    /* the element. Constructor 0 is the empty list, and 1 has a head and a tail */
  TAL_OPTION,  /* what it may hold. Constructor 0 is None, and 1 is Some */
  TAL_RESULT,  /* what constructor 0, Ok, holds; and what 1, Error, does */
  TAL_VARIANT, /* by constructor, a tuple or a record, with its name. Those without fields come first */
  TAL_FUNCTION /* the parameters, and then the result */
} tal_kind;

/* Each gives null, or 0, where there is no such thing. */
const tal_type* tal_import_type(const tal_module* module, size_t index);
const tal_type* tal_export_type(const tal_module* module, size_t index);
const tal_type* tal_function_type(const tal_export* function);
const tal_type* tal_type_of(tal_instance* instance, tal_handle handle);
tal_kind tal_type_kind(const tal_type* type);
size_t tal_type_count(const tal_type* type);
const tal_type* tal_type_part(const tal_type* type, size_t index);
const char* tal_type_name(const tal_type* type, size_t index);
/* The type of a value's part, as tal_make takes it and tal_read gives it. */
const tal_type* tal_type_field(const tal_type* type, size_t constructor, size_t index);
const char* tal_type_text(const tal_type* type);
/* TAL_MISMATCH, with the place where the two differ, unless the type is the one that is written. */
tal_status tal_type_expect(const tal_type* type, const char* expected, tal_error* error);

/* Makes a tuple, a record, an array, or a constructor with its fields. The first three are constructor 0.
 * With null `parts` it makes `count` zeros: bytes, or an array of integers or floats. */
tal_status tal_make(tal_instance* instance, const tal_type* type, size_t constructor, const tal_value* parts,
                    size_t count, tal_handle* made, tal_error* error);

typedef struct tal_shape {
  size_t constructor;
  size_t count;      /* of parts */
  uint64_t identity; /* differs between any two live objects, so it shows sharing and cycles */
} tal_shape;
/* Gives up to `capacity` parts, from number `first` on, and the shape unless that is null. Handles among them are new.
 * Strings and bytes are the guest's own memory, and last until the instance next runs or makes a value. */
tal_status tal_read(tal_instance* instance, tal_handle handle, size_t first, tal_value* parts, size_t capacity,
                    tal_shape* shape, tal_error* error);
/* The same, but strings and bytes come as handles too. */
tal_status tal_read_held(tal_instance* instance, tal_handle handle, size_t first, tal_value* parts, size_t capacity,
                         tal_shape* shape, tal_error* error);

/* Whole lists. tal_read_list gives up to `capacity` elements, releases `*list`, and leaves there the rest, or 0 at the
 * end. A list that goes round its cycle a few times within one reading is TAL_MISMATCH. */
tal_status tal_make_list(tal_instance* instance, const tal_type* type, const tal_value* elements, size_t count,
                         tal_handle* made, tal_error* error);
tal_status tal_read_list(tal_instance* instance, tal_handle* list, tal_value* elements, size_t capacity, size_t* count,
                         tal_error* error);

/* The contents of a string, of bytes, or of an array of int64_t or double, in place for as long as it is held. */
typedef struct tal_memory {
  const void* data;
  void* writable; /* the same address; null for a string */
  size_t count;   /* of elements */
} tal_memory;
tal_status tal_view(tal_instance* instance, tal_handle handle, tal_memory* memory, tal_error* error);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
