autocmd BufNewFile,BufRead *.amb set filetype=ambit
