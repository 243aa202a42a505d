-- Starts `invargent lsp` for .gadt, .gadti and OCaml files, in Neovim 0.7 or later.
-- Set `vim.g.invargent_ocaml = false` to leave OCaml files alone.
local marks = vim.api.nvim_create_namespace('invargent')
local client_id

-- A server that keeps crashing is left stopped until the next save.
local MOST_RESTARTS = 3
local restarts = 0

local function running_client()
  local client = client_id and vim.lsp.get_client_by_id(client_id)
  return client and not client.is_stopped() and client
end

local function is_served(buffer)
  local filetype = vim.api.nvim_buf_is_loaded(buffer) and vim.bo[buffer].filetype
  local extension = vim.fn.fnamemodify(vim.api.nvim_buf_get_name(buffer), ':e')
  local is_ocaml = filetype and (extension == 'ml' or extension == 'mli')
  return filetype == 'gadt' or is_ocaml and vim.g.invargent_ocaml ~= false
end

-- Shows each inferred scheme or contract at the end of its definition's first line.
local function show_hints(buffer)
  local client = running_client()
  if not client then return end
  local params = {
    textDocument = { uri = vim.uri_from_bufnr(buffer) },
    range = {
      start = { line = 0, character = 0 },
      ['end'] = { line = vim.api.nvim_buf_line_count(buffer), character = 0 },
    },
  }
  client.request('textDocument/inlayHint', params, function(_, hints)
    if not hints or not vim.api.nvim_buf_is_loaded(buffer) then return end
    vim.api.nvim_buf_clear_namespace(buffer, marks, 0, -1)
    for _, hint in ipairs(hints) do
      local text = { virt_text = { { hint.label, 'Comment' } } }
      pcall(vim.api.nvim_buf_set_extmark, buffer, marks, hint.position.line, 0, text)
    end
  end, buffer)
end

local handlers = {
  ['textDocument/publishDiagnostics'] = function(err, result, ...)
    vim.lsp.handlers['textDocument/publishDiagnostics'](err, result, ...)
    local buffer = vim.uri_to_bufnr(result.uri)
    if vim.api.nvim_buf_is_loaded(buffer) then show_hints(buffer) end
  end,
}

-- In an OCaml buffer these are for OCaml's server, and "nothing found" from this one is noise.
for _, feature in ipairs({ 'hover', 'definition', 'references', 'documentSymbol', 'rename' }) do
  local method = 'textDocument/' .. feature
  handlers[method] = function(err, result, context, ...)
    if vim.bo[context.bufnr].filetype == 'gadt' then
      return vim.lsp.handlers[method](err, result, context, ...)
    end
  end
end

-- Starts the server unless it is running, and gives it every buffer that it serves.
local function serve()
  client_id = running_client() and client_id or vim.lsp.start_client({
    name = 'invargent',
    cmd = { 'invargent', 'lsp' },
    root_dir = vim.fn.getcwd(),
    handlers = handlers,
    on_exit = vim.schedule_wrap(function(status, signal)
      local SIGTERM = 15
      local has_crashed = status ~= 0 or signal ~= 0 and signal ~= SIGTERM
      if has_crashed and restarts < MOST_RESTARTS and vim.v.exiting == vim.NIL then
        restarts = restarts + 1
        serve()
      end
    end),
  })
  for _, buffer in ipairs(client_id and vim.api.nvim_list_bufs() or {}) do
    if is_served(buffer) then vim.lsp.buf_attach_client(buffer, client_id) end
  end
end

vim.api.nvim_create_autocmd({ 'FileType', 'BufWritePost' }, {
  callback = function(event)
    if not is_served(event.buf) then return end
    restarts = 0
    serve()
  end,
})

vim.api.nvim_create_autocmd('FileType', {
  pattern = 'gadt',
  callback = function(event)
    vim.bo[event.buf].omnifunc = 'v:lua.vim.lsp.omnifunc'
    vim.bo[event.buf].commentstring = '(* %s *)'
    local keys = {
      K = 'hover', gd = 'definition', gr = 'references', gR = 'rename',
      gO = 'document_symbol', gA = 'code_action',
    }
    for key, action in pairs(keys) do
      vim.keymap.set('n', key, function() vim.lsp.buf[action]() end, { buffer = event.buf })
    end
  end,
})
