-- Drives the plugin in a folder with main.gadt and other.ml. Exits with 1 on a failure.
local function shows(buffer, expected)
  local function is_shown()
    local marks = vim.api.nvim_create_namespace('invargent')
    local mark = vim.api.nvim_buf_get_extmarks(buffer, marks, 0, -1, { details = true })[1]
    return mark ~= nil and mark[4].virt_text[1][1]:find(expected, 1, true) ~= nil
  end
  assert(vim.wait(120000, is_shown, 20), 'never showed ' .. expected)
end

local function edit(name)
  vim.cmd('edit ' .. name)
  return vim.api.nvim_get_current_buf()
end

local passed, failure = pcall(function()
  vim.opt.runtimepath:append(vim.env.PLUGIN)
  vim.cmd('runtime! ftdetect/gadt.vim')
  require('invargent')
  local ocaml = edit('other.ml')
  shows(ocaml, 'requires')
  assert(vim.fn.maparg('K', 'n') == '', 'took a key in an OCaml buffer')
  local gadt = edit('main.gadt')
  shows(gadt, 'Num 1')

  local function server() return (vim.lsp.get_clients or vim.lsp.get_active_clients)()[1] end
  local first = server()
  vim.loop.kill(first.rpc.pid or vim.api.nvim_get_proc_children(vim.fn.getpid())[1], 'sigkill')
  assert(vim.wait(120000, function() return server() and server().id ~= first.id end, 20), 'no restart')
  vim.api.nvim_buf_set_lines(gadt, 0, -1, true, { 'let two = 2' })
  shows(gadt, 'Num 2')
  vim.api.nvim_buf_set_lines(ocaml, 0, -1, true, { 'let at a other = a.(other)' })
  shows(ocaml, 'other')

  local second = server()
  vim.lsp.stop_client(second.id)
  assert(vim.wait(120000, function() return not vim.lsp.get_client_by_id(second.id) end, 20), 'no stop')
  vim.api.nvim_buf_set_lines(gadt, 0, -1, true, { 'let three = 3' })
  vim.cmd('write')
  shows(gadt, 'Num 3')
end)
if not passed then io.stderr:write(tostring(failure)) end
vim.cmd(passed and 'qall!' or 'cquit!')
