autocmd BufRead,BufNewFile *.gadt,*.gadti setfiletype gadt
