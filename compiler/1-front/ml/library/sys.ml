(* What the host grants of the system. *)

external time : unit -> float = "io.clock"
external __arguments : unit -> string = "sys.arguments"
external __environment : unit -> string = "sys.environment"

let argv = match Files.listed (__arguments ()) with [] -> [| "main" |] | given -> Array.of_list given
let executable_name = argv.(0)

let getenv_opt name =
  let value entry =
    let at = String.index entry '=' in
    if String.sub entry 0 at = name then Some (String.sub entry (at + 1) (String.length entry - at - 1)) else None in
  List.find_map value (Files.listed (__environment ()))

let getenv name = match getenv_opt name with Some value -> value | None -> raise Not_found

(* Files *)

let file_exists path = let result = Files.probe path 0 in result = 0 || result = Files.special_file

let is_directory path =
  if not (file_exists path) then ignore (Files.checked_for path (Files.probe path 0));
  Files.probe path Files.only_folders = 0

let readdir path = Files.entries path
let getcwd () = Files.current
let __change path change = ignore (Files.checked_for path (Files.at_entry path change))
let remove path = __change path (fun folder name -> Files.remove folder name false)
let rmdir path = __change path (fun folder name -> Files.remove folder name true)
let mkdir path mode = __change path (fun folder name -> Files.make_folder folder name mode)

let rename source target =
  ignore Files.(checked (at_entry source (fun folder name -> at_entry target (rename folder name))))

external chdir : string -> unit = "%refused"
external command : string -> int = "%refused"

(* The machine and the compiler *)

type backend_type = Native | Bytecode | Other of string

let backend_type = Native
let ocaml_version = "4.13.1"
let os_type = "Unix"
let unix = true
let win32 = false
let cygwin = false
let interactive = { contents = false }
let word_size = 64
let int_size = 64
let big_endian = false
let max_array_length = Array.__max_length
let max_floatarray_length = Array.__max_length
let max_string_length = __max_string_length
let opaque_identity x = x
let runtime_variant () = ""
let runtime_parameters () = ""
let __warnings = { contents = false }
let enable_runtime_warnings wanted = __warnings := wanted
let runtime_warnings_enabled () = !__warnings

(* Signals belong to the host, so a program's handlers are remembered and never run. *)

exception Break

type signal_behavior = Signal_default | Signal_ignore | Signal_handle of (int -> unit)

let __behaviours : (int * signal_behavior) list ref = { contents = [] }

let signal number behaviour =
  let before = match List.assoc_opt number !__behaviours with Some old -> old | None -> Signal_default in
  __behaviours := (number, behaviour) :: List.remove_assoc number !__behaviours;
  before

let set_signal number behaviour = ignore (signal number behaviour)
let sigabrt = -1
let sigalrm = -2
let sigfpe = -3
let sighup = -4
let sigill = -5
let sigint = -6
let sigkill = -7
let sigpipe = -8
let sigquit = -9
let sigsegv = -10
let sigterm = -11
let sigusr1 = -12
let sigusr2 = -13
let sigchld = -14
let sigcont = -15
let sigstop = -16
let sigtstp = -17
let sigttin = -18
let sigttou = -19
let sigvtalrm = -20
let sigprof = -21
let sigbus = -22
let sigpoll = -23
let sigsys = -24
let sigtrap = -25
let sigurg = -26
let sigxcpu = -27
let sigxfsz = -28
let catch_break on = set_signal sigint (if on then Signal_handle (fun _ -> raise Break) else Signal_default)
