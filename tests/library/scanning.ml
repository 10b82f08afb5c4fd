open Check

let shown show scan text =
  match scan text with
  | result -> show result
  | exception Scanf.Scan_failure why -> "[" ^ why ^ "]"

let scans name show inputs format = each name Fun.id inputs (shown (pair show str) (fun text ->
    let from = Scanf.Scanning.from_string text in
    let value = format from in
    (value, Scanf.bscanf from "%[^~]" Fun.id)))

let integers =
  [ ""; "12"; "-3 x"; "+4"; "1_000,"; "007"; " 5"; "-"; "x"; "0x1F"; "-0b11"; "0o17"; "99999999999999999999" ]

let () =
  let open Scanf in
  scans "%d" int integers (fun from -> bscanf from "%d" Fun.id);
  scans " %2d" int [ "123"; " \t\r\n-45" ] (fun from -> bscanf from " %2d" Fun.id);
  scans "%i" int integers (fun from -> bscanf from "%i" Fun.id);
  scans "%u" int [ "12"; "-1" ] (fun from -> bscanf from "%u" Fun.id);
  scans "%x" int [ "fF g"; "g" ] (fun from -> bscanf from "%x" Fun.id);
  scans "%o" int [ "178"; "8" ] (fun from -> bscanf from "%o" Fun.id);
  scans "%ld" Int32.to_string [ "-7"; "3000000000" ] (fun from -> bscanf from "%ld" Fun.id);
  scans "%Ld" Int64.to_string [ "9223372036854775807" ] (fun from -> bscanf from "%Ld" Fun.id);
  scans "%f" real [ ""; "1"; "-2.5x"; ".5"; "3."; "1e3"; "1.5E-2 "; "x" ] (fun from -> bscanf from "%f" Fun.id);
  scans "%b" bool [ ""; "true!"; "false"; "x" ] (fun from -> bscanf from "%b" Fun.id);
  let words = [ ""; "ab cd"; " a"; "a-b,c]"; "abc\r\nd"; "\200%" ] in
  scans "%c" char words (fun from -> bscanf from "%c" Fun.id);
  scans "%0c" char words (fun from -> bscanf from "%0c" Fun.id);
  scans "%s" str words (fun from -> bscanf from "%s" Fun.id);
  scans "%1s" str words (fun from -> bscanf from "%1s" Fun.id);
  scans "%s@," str words (fun from -> bscanf from "%s@," Fun.id);
  scans "%[a-c]" str words (fun from -> bscanf from "%[a-c]" Fun.id);
  scans "%[]a,b-]" str words (fun from -> bscanf from "%[]a,b-]" Fun.id);
  scans "%[^%%]" str words (fun from -> bscanf from "%[^%%]" Fun.id);
  scans "line" str words (fun from -> bscanf from "%[^\r\n]\n" Fun.id);
  each "several" Fun.id [ "(1, 2) 50%"; "(1;2)"; "(1,2)3% more"; "(1" ]
    (shown ints (fun text -> sscanf text "(%d, %d) %_d%%%n%!" (fun a b n -> [ a; b; n ])));
  once "no conversions" int (fun () -> sscanf "a" "a" 1)

let () =
  let count = Scanf.scanf " %d" Fun.id in
  once "scanf" ints (fun () -> List.init count (fun _ -> Scanf.scanf " %d" Fun.id));
  once "stdin" (pair str real) (fun () -> Scanf.bscanf Scanf.Scanning.stdin " %s %f " (fun s x -> (s, x)));
  once "end_of_input" bool (fun () -> Scanf.Scanning.end_of_input Scanf.Scanning.stdib);
  once "from_channel" int (fun () -> Scanf.bscanf (Scanf.Scanning.from_channel stdin) " %d" Fun.id)

let () =
  let failed _ failure = Printexc.to_string failure in
  let both : _ format6 = "%d-%s@%%" in
  once "one format both ways" str (fun () -> Scanf.sscanf (Printf.sprintf "%d-%s%%" 4 "x") both (Printf.sprintf both));
  each "ksscanf" str [ "1"; "x"; "" ] (fun text -> Scanf.ksscanf text failed "%d" int);
  once "kscanf with a reader" str (fun () ->
      let pair from = Scanf.bscanf from "(%d,%d)" ( + ) in
      Scanf.kscanf (Scanf.Scanning.from_string "(1,2) 'c'") failed ("%r" ^^ " %C") pair (Printf.sprintf "%d %c"));
  once "channels" str (fun () -> Scanf.fscanf stdin "" "" ^ Scanf.kfscanf stdin failed "" "");
  each "unescaped" str [ "a\\n\\x41\\\n  b"; "\\q" ] (fun text -> try Scanf.unescaped text with Scanf.Scan_failure why -> why)
