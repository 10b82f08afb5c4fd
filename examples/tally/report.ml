type style = [ `Table | `Prose ]

let print style ~total ppf ranking =
  let share count = 100. *. float count /. float total in
  let row ppf (word, count) = Format.fprintf ppf "%6d %5.1f%%  %s" count (share count) word in
  let phrase ppf (word, count) = Format.fprintf ppf "%s (%d)" word count in
  let comma ppf () = Format.fprintf ppf ",@ " in
  match style with
  | `Table -> Format.fprintf ppf "@[<v>%a@]@." (Format.pp_print_list row) ranking
  | `Prose -> Format.fprintf ppf "@[<2>%d words:@ %a@]@." total (Format.pp_print_list ~pp_sep:comma phrase) ranking
