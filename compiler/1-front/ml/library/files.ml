(* Files beneath the folders that the host grants. The host only offers handles, and has the kernel keep each path
   beneath the folder that it starts from. Choosing that folder, buffering and messages are all done here.

   A call that fails gives the negative of Linux's error number. *)

external folders : unit -> string = "file.folders"
external open_beneath : int -> string -> int -> int -> int = "file.open"
external read : int -> bytes -> int -> int -> int = "file.read"
external write : int -> string -> int -> int -> int = "file.write"
external seek : int -> int -> int -> int = "file.seek"
external close : int -> int = "file.close"
external remove : int -> string -> bool -> int = "file.remove"
external make_folder : int -> string -> int -> int = "file.mkdir"
external rename : int -> string -> int -> string -> int = "file.rename"

let no_entry = -2
let special_file = -6
let refused = -13
let outside = -18

let reason error =
  match -error with
  | 1 -> "Operation not permitted"
  | 2 -> "No such file or directory"
  | 5 -> "Input/output error"
  | 6 -> "Not a regular file"
  | 9 -> "Bad file descriptor"
  | 11 -> "Resource temporarily unavailable"
  | 13 -> "Permission denied"
  | 16 -> "Device or resource busy"
  | 17 -> "File exists"
  | 18 -> "Invalid cross-device link"
  | 20 -> "Not a directory"
  | 21 -> "Is a directory"
  | 22 -> "Invalid argument"
  | 23 | 24 -> "Too many open files"
  | 26 -> "Text file busy"
  | 27 -> "File too large"
  | 28 -> "No space left on device"
  | 29 -> "Illegal seek"
  | 30 -> "Read-only file system"
  | 36 -> "File name too long"
  | 38 -> "Function not implemented"
  | 39 -> "Directory not empty"
  | 40 -> "Too many levels of symbolic links"
  | 122 -> "Disk quota exceeded"
  | number -> "Error " ^ string_of_int number

let checked result = if result < 0 then raise (Sys_error (reason result)) else result
let checked_for path result = if result < 0 then raise (Sys_error (path ^ ": " ^ reason result)) else result

(* The host ends each string of a list with a zero byte. *)
let listed text = if text = "" then [] else String.split_on_char '\000' (String.sub text 0 (String.length text - 1))

(* Paths *)

(* A place is the names on the way from it up to the root. *)
let step place name =
  match (name, place) with ("" | "."), _ | "..", [] -> place | "..", _ :: above -> above | _ -> name :: place

let place_of path = List.fold_left step [] (String.split_on_char '/' path)

(* The current folder, and then two spellings of each granted one, whose handles count up from 0. *)
let spellings = match listed (folders ()) with [] -> [ "/" ] | all -> all
let current = List.hd spellings
let granted = List.mapi (fun i path -> (place_of path, i / 2)) (List.tl spellings)

(* Follows the path by its names alone, and tries each granted folder on the way with what is left of it. *)
let within_grant path attempt =
  let rec first_of grants place rest =
    match grants with
    | (folder, handle) :: others when folder = place ->
        let result = attempt handle (String.concat "/" ("." :: rest)) in
        if result = refused || result = outside then first_of others place rest else result
    | _ :: others -> first_of others place rest
    | [] -> ( match rest with [] -> refused | name :: rest -> first_of granted (step place name) rest) in
  if path = "" || String.contains path '\000' then no_entry
  else first_of granted [] (String.split_on_char '/' (if path.[0] = '/' then path else current ^ "/" ^ path))

let open_path path flags mode = within_grant path (fun folder rest -> open_beneath folder rest flags mode)
let only_folders = 0o200000

let using handle use =
  match use handle with
  | result -> ignore (close handle); result
  | exception failure -> ignore (close handle); raise failure

let probe path flags = let handle = open_path path flags 0 in if handle < 0 then handle else close handle

(* Changes an entry, given its folder's handle and its own name. *)
let at_entry path change =
  let parent folder rest =
    let handle = open_beneath folder (Filename.dirname rest) only_folders 0 in
    if handle < 0 then handle else using handle (fun handle -> change handle (Filename.basename rest)) in
  within_grant path parent

(* Reading a folder gives Linux's records: the length at byte 16, and the name from byte 19. *)
let entries path =
  let block = Bytes.create 8192 in
  let rec names handle found at stop =
    if at < stop then
      let name = Bytes.sub_string block (at + 19) (Bytes.index_from block (at + 19) '\000' - at - 19) in
      names handle (if name = "." || name = ".." then found else name :: found)
        (at + Bytes.get_uint16_le block (at + 16)) stop
    else
      let stop = checked_for path (read handle block 0 8192) in
      if stop = 0 then List.rev found else names handle found 0 stop in
  using (checked_for path (open_path path only_folders 0)) (fun handle -> Array.of_list (names handle [] 0 0))

(* Channels *)

let linux_flags flags =
  let bit = function
    | Open_wronly -> 0o1
    | Open_append -> 0o2001
    | Open_creat -> 0o100
    | Open_excl -> 0o200
    | Open_trunc -> 0o1000
    | Open_rdonly | Open_binary | Open_text | Open_nonblock -> 0 in
  List.fold_left (fun all flag -> all lor bit flag) 0 flags

let length_of handle =
  let here = checked (seek handle 0 1) in
  let size = checked (seek handle 0 2) in
  ignore (checked (seek handle here 0));
  size

(* Reading a folder as a channel fails, as it does in OCaml. *)
let read_file handle bytes start count =
  let folder = open_beneath handle "." only_folders 0 in
  checked (if folder >= 0 && close folder = 0 then -21 else read handle bytes start count)

let rec write_all handle text start count =
  if count > 0 then
    let written = checked (write handle text start count) in
    write_all handle text (start + written) (count - written)

(* The channels that are open for writing, which the end of the program flushes. *)
let writers : out_channel list ref = ref []

let release handle =
  writers := List.filter (fun channel -> channel.__to <> handle) !writers;
  ignore (checked (close handle))

let flush_writers () = List.iter (fun channel -> try flush channel with Sys_error _ -> ()) !writers

(* Reaching this connects the channels of Stdlib to the host's files. *)
let open_file =
  __files := Some { __read_file = read_file; __write_file = write_all; __close_file = release;
                    __flush_files = flush_writers };
  at_exit flush_writers;
  fun flags mode path -> checked_for path (open_path path (linux_flags flags) mode)

let open_in flags mode path =
  { __from = open_file flags mode path; __buffer = Bytes.empty; __next = 0; __stop = 0; __fetched = 0 }

let open_out flags mode path =
  let channel = { __stream = 0; __to = open_file flags mode path; __pending = Bytes.create 32768; __used = 0 } in
  writers := channel :: !writers;
  channel

let handle_of given = if given = __standard then checked (-29) else given

let seek_in channel position =
  let first = channel.__fetched - channel.__stop in
  if first <= position && position < channel.__fetched then channel.__next <- position - first
  else begin
    channel.__fetched <- checked (seek (handle_of channel.__from) position 0);
    channel.__next <- 0;
    channel.__stop <- 0
  end
