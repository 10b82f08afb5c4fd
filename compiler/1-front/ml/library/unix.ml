(* A guest has no processes, sockets or descriptors. These are only declarations, so that
   a program is refused just if it reaches one. *)

type error = E2BIG | EACCES | EAGAIN | EBADF | EBUSY | ECHILD | EDEADLK | EDOM | EEXIST | EFAULT | EFBIG | EINTR |
  EINVAL | EIO | EISDIR | EMFILE | EMLINK | ENAMETOOLONG | ENFILE | ENODEV | ENOENT | ENOEXEC | ENOLCK | ENOMEM | ENOSPC
  | ENOSYS | ENOTDIR | ENOTEMPTY | ENOTTY | ENXIO | EPERM | EPIPE | ERANGE | EROFS | ESPIPE | ESRCH | EXDEV |
  EWOULDBLOCK | EINPROGRESS | EALREADY | ENOTSOCK | EDESTADDRREQ | EMSGSIZE | EPROTOTYPE | ENOPROTOOPT | EPROTONOSUPPORT
  | ESOCKTNOSUPPORT | EOPNOTSUPP | EPFNOSUPPORT | EAFNOSUPPORT | EADDRINUSE | EADDRNOTAVAIL | ENETDOWN | ENETUNREACH |
  ENETRESET | ECONNABORTED | ECONNRESET | ENOBUFS | EISCONN | ENOTCONN | ESHUTDOWN | ETOOMANYREFS | ETIMEDOUT |
  ECONNREFUSED | EHOSTDOWN | EHOSTUNREACH | ELOOP | EOVERFLOW | EUNKNOWNERR of int
exception Unix_error of error * string * string
external error_message : error -> string = "%refused"
external handle_unix_error : ('a -> 'b) -> 'a -> 'b = "%refused"
external environment : unit -> string array = "%refused"
external unsafe_environment : unit -> string array = "%refused"
external getenv : string -> string = "%refused"
external unsafe_getenv : string -> string = "%refused"
external putenv : string -> string -> unit = "%refused"
type process_status = WEXITED of int | WSIGNALED of int | WSTOPPED of int
type wait_flag = WNOHANG | WUNTRACED
external execv : string -> string array -> 'a = "%refused"
external execve : string -> string array -> string array -> 'a = "%refused"
external execvp : string -> string array -> 'a = "%refused"
external execvpe : string -> string array -> string array -> 'a = "%refused"
external fork : unit -> int = "%refused"
external wait : unit -> int * process_status = "%refused"
external waitpid : wait_flag list -> int -> int * process_status = "%refused"
external system : string -> process_status = "%refused"
external _exit : int -> 'a = "%refused"
external getpid : unit -> int = "%refused"
external getppid : unit -> int = "%refused"
external nice : int -> int = "%refused"
type file_descr
external stdin : file_descr = "%refused"
external stdout : file_descr = "%refused"
external stderr : file_descr = "%refused"
type open_flag = O_RDONLY | O_WRONLY | O_RDWR | O_NONBLOCK | O_APPEND | O_CREAT | O_TRUNC | O_EXCL | O_NOCTTY | O_DSYNC
  | O_SYNC | O_RSYNC | O_SHARE_DELETE | O_CLOEXEC | O_KEEPEXEC
type file_perm = int
external openfile : string -> open_flag list -> file_perm -> file_descr = "%refused"
external close : file_descr -> unit = "%refused"
external fsync : file_descr -> unit = "%refused"
external read : file_descr -> bytes -> int -> int -> int = "%refused"
external write : file_descr -> bytes -> int -> int -> int = "%refused"
external single_write : file_descr -> bytes -> int -> int -> int = "%refused"
external write_substring : file_descr -> string -> int -> int -> int = "%refused"
external single_write_substring : file_descr -> string -> int -> int -> int = "%refused"
external in_channel_of_descr : file_descr -> in_channel = "%refused"
external out_channel_of_descr : file_descr -> out_channel = "%refused"
external descr_of_in_channel : in_channel -> file_descr = "%refused"
external descr_of_out_channel : out_channel -> file_descr = "%refused"
type seek_command = SEEK_SET | SEEK_CUR | SEEK_END
external lseek : file_descr -> int -> seek_command -> int = "%refused"
external truncate : string -> int -> unit = "%refused"
external ftruncate : file_descr -> int -> unit = "%refused"
type file_kind = S_REG | S_DIR | S_CHR | S_BLK | S_LNK | S_FIFO | S_SOCK
type stats = { st_dev : int; st_ino : int; st_kind : file_kind; st_perm : file_perm; st_nlink : int; st_uid : int;
  st_gid : int; st_rdev : int; st_size : int; st_atime : float; st_mtime : float; st_ctime : float; }
external stat : string -> stats = "%refused"
external lstat : string -> stats = "%refused"
external fstat : file_descr -> stats = "%refused"
external isatty : file_descr -> bool = "%refused"
module LargeFile = struct
  external lseek : file_descr -> int64 -> seek_command -> int64 = "%refused"
  external truncate : string -> int64 -> unit = "%refused"
  external ftruncate : file_descr -> int64 -> unit = "%refused"
  type stats = { st_dev : int; st_ino : int; st_kind : file_kind; st_perm : file_perm; st_nlink : int; st_uid : int;
    st_gid : int; st_rdev : int; st_size : int64; st_atime : float; st_mtime : float; st_ctime : float; }
  external stat : string -> stats = "%refused"
  external lstat : string -> stats = "%refused"
  external fstat : file_descr -> stats = "%refused"
end
external map_file : file_descr -> ?pos:int64 -> ('a, 'b) Stdlib.Bigarray.kind -> 'c Stdlib.Bigarray.layout -> bool ->
  int array -> ('a, 'b, 'c) Stdlib.Bigarray.Genarray.t = "%refused"
external unlink : string -> unit = "%refused"
external rename : string -> string -> unit = "%refused"
external link : ?follow:bool -> string -> string -> unit = "%refused"
external realpath : string -> string = "%refused"
type access_permission = R_OK | W_OK | X_OK | F_OK
external chmod : string -> file_perm -> unit = "%refused"
external fchmod : file_descr -> file_perm -> unit = "%refused"
external chown : string -> int -> int -> unit = "%refused"
external fchown : file_descr -> int -> int -> unit = "%refused"
external umask : int -> int = "%refused"
external access : string -> access_permission list -> unit = "%refused"
external dup : ?cloexec:bool -> file_descr -> file_descr = "%refused"
external dup2 : ?cloexec:bool -> file_descr -> file_descr -> unit = "%refused"
external set_nonblock : file_descr -> unit = "%refused"
external clear_nonblock : file_descr -> unit = "%refused"
external set_close_on_exec : file_descr -> unit = "%refused"
external clear_close_on_exec : file_descr -> unit = "%refused"
external mkdir : string -> file_perm -> unit = "%refused"
external rmdir : string -> unit = "%refused"
external chdir : string -> unit = "%refused"
external getcwd : unit -> string = "%refused"
external chroot : string -> unit = "%refused"
type dir_handle
external opendir : string -> dir_handle = "%refused"
external readdir : dir_handle -> string = "%refused"
external rewinddir : dir_handle -> unit = "%refused"
external closedir : dir_handle -> unit = "%refused"
external pipe : ?cloexec:bool -> unit -> file_descr * file_descr = "%refused"
external mkfifo : string -> file_perm -> unit = "%refused"
external create_process : string -> string array -> file_descr -> file_descr -> file_descr -> int = "%refused"
external create_process_env : string -> string array -> string array -> file_descr -> file_descr -> file_descr -> int =
  "%refused"
external open_process_in : string -> in_channel = "%refused"
external open_process_out : string -> out_channel = "%refused"
external open_process : string -> in_channel * out_channel = "%refused"
external open_process_full : string -> string array -> in_channel * out_channel * in_channel = "%refused"
external open_process_args_in : string -> string array -> in_channel = "%refused"
external open_process_args_out : string -> string array -> out_channel = "%refused"
external open_process_args : string -> string array -> in_channel * out_channel = "%refused"
external open_process_args_full : string -> string array -> string array -> in_channel * out_channel * in_channel =
  "%refused"
external process_in_pid : in_channel -> int = "%refused"
external process_out_pid : out_channel -> int = "%refused"
external process_pid : in_channel * out_channel -> int = "%refused"
external process_full_pid : in_channel * out_channel * in_channel -> int = "%refused"
external close_process_in : in_channel -> process_status = "%refused"
external close_process_out : out_channel -> process_status = "%refused"
external close_process : in_channel * out_channel -> process_status = "%refused"
external close_process_full : in_channel * out_channel * in_channel -> process_status = "%refused"
external symlink : ?to_dir:bool -> string -> string -> unit = "%refused"
external has_symlink : unit -> bool = "%refused"
external readlink : string -> string = "%refused"
external select : file_descr list -> file_descr list -> file_descr list -> float -> file_descr list * file_descr list *
  file_descr list = "%refused"
type lock_command = F_ULOCK | F_LOCK | F_TLOCK | F_TEST | F_RLOCK | F_TRLOCK
external lockf : file_descr -> lock_command -> int -> unit = "%refused"
external kill : int -> int -> unit = "%refused"
type sigprocmask_command = SIG_SETMASK | SIG_BLOCK | SIG_UNBLOCK
external sigprocmask : sigprocmask_command -> int list -> int list = "%refused"
external sigpending : unit -> int list = "%refused"
external sigsuspend : int list -> unit = "%refused"
external pause : unit -> unit = "%refused"
type process_times = { tms_utime : float; tms_stime : float; tms_cutime : float; tms_cstime : float; }
type tm = { tm_sec : int; tm_min : int; tm_hour : int; tm_mday : int; tm_mon : int; tm_year : int; tm_wday : int;
  tm_yday : int; tm_isdst : bool; }
external time : unit -> float = "%refused"
external gettimeofday : unit -> float = "%refused"
external gmtime : float -> tm = "%refused"
external localtime : float -> tm = "%refused"
external mktime : tm -> float * tm = "%refused"
external alarm : int -> int = "%refused"
external sleep : int -> unit = "%refused"
external sleepf : float -> unit = "%refused"
external times : unit -> process_times = "%refused"
external utimes : string -> float -> float -> unit = "%refused"
type interval_timer = ITIMER_REAL | ITIMER_VIRTUAL | ITIMER_PROF
type interval_timer_status = { it_interval : float; it_value : float; }
external getitimer : interval_timer -> interval_timer_status = "%refused"
external setitimer : interval_timer -> interval_timer_status -> interval_timer_status = "%refused"
external getuid : unit -> int = "%refused"
external geteuid : unit -> int = "%refused"
external setuid : int -> unit = "%refused"
external getgid : unit -> int = "%refused"
external getegid : unit -> int = "%refused"
external setgid : int -> unit = "%refused"
external getgroups : unit -> int array = "%refused"
external setgroups : int array -> unit = "%refused"
external initgroups : string -> int -> unit = "%refused"
type passwd_entry = { pw_name : string; pw_passwd : string; pw_uid : int; pw_gid : int; pw_gecos : string; pw_dir :
  string; pw_shell : string }
type group_entry = { gr_name : string; gr_passwd : string; gr_gid : int; gr_mem : string array }
external getlogin : unit -> string = "%refused"
external getpwnam : string -> passwd_entry = "%refused"
external getgrnam : string -> group_entry = "%refused"
external getpwuid : int -> passwd_entry = "%refused"
external getgrgid : int -> group_entry = "%refused"
type inet_addr
external inet_addr_of_string : string -> inet_addr = "%refused"
external string_of_inet_addr : inet_addr -> string = "%refused"
external inet_addr_any : inet_addr = "%refused"
external inet_addr_loopback : inet_addr = "%refused"
external inet6_addr_any : inet_addr = "%refused"
external inet6_addr_loopback : inet_addr = "%refused"
external is_inet6_addr : inet_addr -> bool = "%refused"
type socket_domain = PF_UNIX | PF_INET | PF_INET6
type socket_type = SOCK_STREAM | SOCK_DGRAM | SOCK_RAW | SOCK_SEQPACKET
type sockaddr = ADDR_UNIX of string | ADDR_INET of inet_addr * int
external socket : ?cloexec:bool -> socket_domain -> socket_type -> int -> file_descr = "%refused"
external domain_of_sockaddr : sockaddr -> socket_domain = "%refused"
external socketpair : ?cloexec:bool -> socket_domain -> socket_type -> int -> file_descr * file_descr = "%refused"
external accept : ?cloexec:bool -> file_descr -> file_descr * sockaddr = "%refused"
external bind : file_descr -> sockaddr -> unit = "%refused"
external connect : file_descr -> sockaddr -> unit = "%refused"
external listen : file_descr -> int -> unit = "%refused"
type shutdown_command = SHUTDOWN_RECEIVE | SHUTDOWN_SEND | SHUTDOWN_ALL
external shutdown : file_descr -> shutdown_command -> unit = "%refused"
external getsockname : file_descr -> sockaddr = "%refused"
external getpeername : file_descr -> sockaddr = "%refused"
type msg_flag = MSG_OOB | MSG_DONTROUTE | MSG_PEEK
external recv : file_descr -> bytes -> int -> int -> msg_flag list -> int = "%refused"
external recvfrom : file_descr -> bytes -> int -> int -> msg_flag list -> int * sockaddr = "%refused"
external send : file_descr -> bytes -> int -> int -> msg_flag list -> int = "%refused"
external send_substring : file_descr -> string -> int -> int -> msg_flag list -> int = "%refused"
external sendto : file_descr -> bytes -> int -> int -> msg_flag list -> sockaddr -> int = "%refused"
external sendto_substring : file_descr -> string -> int -> int -> msg_flag list -> sockaddr -> int = "%refused"
type socket_bool_option = SO_DEBUG | SO_BROADCAST | SO_REUSEADDR | SO_KEEPALIVE | SO_DONTROUTE | SO_OOBINLINE |
  SO_ACCEPTCONN | TCP_NODELAY | IPV6_ONLY | SO_REUSEPORT
type socket_int_option = SO_SNDBUF | SO_RCVBUF | SO_ERROR | SO_TYPE | SO_RCVLOWAT | SO_SNDLOWAT
type socket_optint_option = SO_LINGER
type socket_float_option = SO_RCVTIMEO | SO_SNDTIMEO
external getsockopt : file_descr -> socket_bool_option -> bool = "%refused"
external setsockopt : file_descr -> socket_bool_option -> bool -> unit = "%refused"
external getsockopt_int : file_descr -> socket_int_option -> int = "%refused"
external setsockopt_int : file_descr -> socket_int_option -> int -> unit = "%refused"
external getsockopt_optint : file_descr -> socket_optint_option -> int option = "%refused"
external setsockopt_optint : file_descr -> socket_optint_option -> int option -> unit = "%refused"
external getsockopt_float : file_descr -> socket_float_option -> float = "%refused"
external setsockopt_float : file_descr -> socket_float_option -> float -> unit = "%refused"
external getsockopt_error : file_descr -> error option = "%refused"
external open_connection : sockaddr -> in_channel * out_channel = "%refused"
external shutdown_connection : in_channel -> unit = "%refused"
external establish_server : (in_channel -> out_channel -> unit) -> sockaddr -> unit = "%refused"
type host_entry = { h_name : string; h_aliases : string array; h_addrtype : socket_domain; h_addr_list : inet_addr array
  }
type protocol_entry = { p_name : string; p_aliases : string array; p_proto : int }
type service_entry = { s_name : string; s_aliases : string array; s_port : int; s_proto : string }
external gethostname : unit -> string = "%refused"
external gethostbyname : string -> host_entry = "%refused"
external gethostbyaddr : inet_addr -> host_entry = "%refused"
external getprotobyname : string -> protocol_entry = "%refused"
external getprotobynumber : int -> protocol_entry = "%refused"
external getservbyname : string -> string -> service_entry = "%refused"
external getservbyport : int -> string -> service_entry = "%refused"
type addr_info = { ai_family : socket_domain; ai_socktype : socket_type; ai_protocol : int; ai_addr : sockaddr;
  ai_canonname : string }
type getaddrinfo_option = AI_FAMILY of socket_domain | AI_SOCKTYPE of socket_type | AI_PROTOCOL of int | AI_NUMERICHOST
  | AI_CANONNAME | AI_PASSIVE
external getaddrinfo : string -> string -> getaddrinfo_option list -> addr_info list = "%refused"
type name_info = { ni_hostname : string; ni_service : string; }
type getnameinfo_option = NI_NOFQDN | NI_NUMERICHOST | NI_NAMEREQD | NI_NUMERICSERV | NI_DGRAM
external getnameinfo : sockaddr -> getnameinfo_option list -> name_info = "%refused"
type terminal_io = { mutable c_ignbrk : bool; mutable c_brkint : bool; mutable c_ignpar : bool; mutable c_parmrk : bool;
  mutable c_inpck : bool; mutable c_istrip : bool; mutable c_inlcr : bool; mutable c_igncr : bool; mutable c_icrnl :
  bool; mutable c_ixon : bool; mutable c_ixoff : bool; mutable c_opost : bool; mutable c_obaud : int; mutable c_ibaud :
  int; mutable c_csize : int; mutable c_cstopb : int; mutable c_cread : bool; mutable c_parenb : bool; mutable c_parodd
  : bool; mutable c_hupcl : bool; mutable c_clocal : bool; mutable c_isig : bool; mutable c_icanon : bool; mutable
  c_noflsh : bool; mutable c_echo : bool; mutable c_echoe : bool; mutable c_echok : bool; mutable c_echonl : bool;
  mutable c_vintr : char; mutable c_vquit : char; mutable c_verase : char; mutable c_vkill : char; mutable c_veof :
  char; mutable c_veol : char; mutable c_vmin : int; mutable c_vtime : int; mutable c_vstart : char; mutable c_vstop :
  char; }
external tcgetattr : file_descr -> terminal_io = "%refused"
type setattr_when = TCSANOW | TCSADRAIN | TCSAFLUSH
external tcsetattr : file_descr -> setattr_when -> terminal_io -> unit = "%refused"
external tcsendbreak : file_descr -> int -> unit = "%refused"
external tcdrain : file_descr -> unit = "%refused"
type flush_queue = TCIFLUSH | TCOFLUSH | TCIOFLUSH
external tcflush : file_descr -> flush_queue -> unit = "%refused"
type flow_action = TCOOFF | TCOON | TCIOFF | TCION
external tcflow : file_descr -> flow_action -> unit = "%refused"
external setsid : unit -> int = "%refused"
