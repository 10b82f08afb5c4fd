open Check
open Printf

let () =
  all "signed" str [ 0; 7; -42; 1234567 ]
    [ sprintf "%d"; sprintf "%i"; sprintf "%6d"; sprintf "%-6d"; sprintf "%06d"; sprintf "%+d"; sprintf "%+06d";
      sprintf "%.4d"; sprintf "%8.4d"; sprintf "%-8.4d"; sprintf "%08.4d"; sprintf "%#d"; sprintf "%#12d";
      sprintf "%+i"; sprintf "% d" ];
  all "unsigned" str [ 0; 7; 255; 123456789012 ]
    [ sprintf "%u"; sprintf "%x"; sprintf "%X"; sprintf "%o"; sprintf "%6x"; sprintf "%-6X"; sprintf "%06x";
      sprintf "%#x"; sprintf "%#X"; sprintf "%#o"; sprintf "%#08x"; sprintf "%.4x"; sprintf "%#u" ];
  all "floats" str [ 0.; -0.; 1.; -2.5; 0.000012345; 123456789.125; 1e21 ]
    [ sprintf "%f"; sprintf "%.0f"; sprintf "%.2f"; sprintf "%10.3f"; sprintf "%-10.3f"; sprintf "%010.3f";
      sprintf "%+.1f"; sprintf "%e"; sprintf "%.2E"; sprintf "%12.1e"; sprintf "%g"; sprintf "%G"; sprintf "%.3g";
      sprintf "%.10g"; sprintf "%F"; sprintf "%.3F"; sprintf "%8F"; sprintf "%+F"; sprintf "%h"; sprintf "%H";
      sprintf "%.2h"; sprintf "%12h"; sprintf "% f" ];
  all "not finite" str [ infinity; neg_infinity; nan ]
    [ sprintf "%f"; sprintf "%e"; sprintf "%G"; sprintf "%6f"; sprintf "%06f"; sprintf "%-6f"; sprintf "%+f";
      sprintf "%F"; sprintf "%14F"; sprintf "%h"; sprintf "%H" ];
  all "strings" str [ ""; "a\"\n"; "longer text" ]
    [ sprintf "%s"; sprintf "%5s"; sprintf "%-5s"; sprintf "%S"; sprintf "%8S" ];
  all "characters" str [ 'a'; '\''; '\n' ]
    [ sprintf "%c"; sprintf "%C" ];
  all "booleans" str [ true; false ]
    [ sprintf "%b"; sprintf "%B"; sprintf "%6b"; sprintf "%-6B" ];
  all "int64" str [ 5L; -5L; Int64.min_int ]
    [ sprintf "%Ld"; sprintf "%Lu"; sprintf "%Lx"; sprintf "%20Lo" ];
  all "int32" str [ 5l; -5l ]
    [ sprintf "%ld"; sprintf "%lu"; sprintf "%lX" ];
  each2 "star" str [ -6; 0; 6 ] [ 0; 2 ] (fun w p -> sprintf "%*d|%*s|%*.*f|%.*e" w 42 w "ab" w p 1.25 p 1.25);
  once "percent" str (fun () -> sprintf "100%% %@ %,done")

let () =
  let twice format x = sprintf format x ^ sprintf format x in
  let report format = ksprintf (fun text -> "[" ^ text ^ "]") format in
  once "a format as a value" str (fun () -> twice "%3d" 5 ^ report "%s=%a %t" "x" (fun () -> int) 4 (fun () -> "!"));
  once "its text" str (fun () -> string_of_format (format_of_string "%d and %s"));
  once "channels" unit (fun () ->
      let say format = printf format and warn format = eprintf format in
      say "%d %a%t%!" 1 output_string "two" (fun channel -> fprintf channel " %s" "three");
      warn "%s" "";
      ifprintf stdout "%d %a" 4 output_string "never";
      kfprintf (fun channel -> output_char channel '.') stdout " %c" '5';
      ikfprintf (fun channel -> output_char channel '.') stdout "%d" 6);
  once "buffers" str (fun () ->
      let buffer = Buffer.create 1 in
      let add format = bprintf buffer format in
      add "%d %a" 1 Buffer.add_string "two";
      kbprintf Buffer.contents buffer " %b" true);
  once "nothing before the last argument" unit (fun () ->
      let rest = printf "%d-%d" 1 in
      print_string "first ";
      rest 2;
      rest 3)

let () =
  let line format = Printf.sprintf ("<%d:" ^^ format ^^ ">") 1 in
  once "^^" str (fun () -> line "%s%c" "a" 'b' ^ string_of_format ("%d" ^^ "x"))

let () =
  once "older and ignoring forms" str (fun () ->
      let buffer = Buffer.create 1 in
      ibprintf buffer "%d" 1;
      ikbprintf (fun buffer -> Buffer.add_char buffer '.') buffer "%s" "never";
      kprintf (( ^ ) (Buffer.contents buffer)) "%#F %.3s %N" 6.5 "a" 4);
  once "formats as arguments" str (fun () -> sprintf "%{%d%s%} %(%d%c%) %d" "%x %S" "<%3d@ %C>" 1 'a' 2);
  once "indications" str (fun () -> sprintf "@[<v %d>a@;<1 2>@%%@@@%d@]@." 2 3);
  once "long precisions" int (fun () -> String.length (sprintf "%.12000f %.12000e" 0.5 0.5))
