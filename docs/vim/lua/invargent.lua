-- Starts `invargent lsp` for .gadt and .gadti files, in Neovim 0.7 or later.
local marks = vim.api.nvim_create_namespace('invargent')
local client_id

-- Shows each inferred scheme at the end of its definition's first line.
local function show_schemes(buffer)
  local params = {
    textDocument = { uri = vim.uri_from_bufnr(buffer) },
    range = {
      start = { line = 0, character = 0 },
      ['end'] = { line = vim.api.nvim_buf_line_count(buffer), character = 0 },
    },
  }
  vim.lsp.get_client_by_id(client_id).request('textDocument/inlayHint', params, function(_, hints)
    if not hints or not vim.api.nvim_buf_is_loaded(buffer) then return end
    vim.api.nvim_buf_clear_namespace(buffer, marks, 0, -1)
    for _, hint in ipairs(hints) do
      local text = { virt_text = { { hint.label, 'Comment' } } }
      pcall(vim.api.nvim_buf_set_extmark, buffer, marks, hint.position.line, 0, text)
    end
  end, buffer)
end

local config = {
  name = 'invargent',
  cmd = { 'invargent', 'lsp' },
  root_dir = vim.fn.getcwd(),
  handlers = {
    ['textDocument/publishDiagnostics'] = function(err, result, ...)
      vim.lsp.handlers['textDocument/publishDiagnostics'](err, result, ...)
      local buffer = vim.uri_to_bufnr(result.uri)
      if vim.api.nvim_buf_is_loaded(buffer) then show_schemes(buffer) end
    end,
  },
}

vim.api.nvim_create_autocmd('FileType', {
  pattern = 'gadt',
  callback = function(event)
    client_id = client_id or vim.lsp.start_client(config)
    if not client_id then return end
    vim.lsp.buf_attach_client(event.buf, client_id)
    vim.bo[event.buf].omnifunc = 'v:lua.vim.lsp.omnifunc'
    vim.bo[event.buf].commentstring = '(* %s *)'
    local keys = { K = 'hover', gd = 'definition', gO = 'document_symbol', gA = 'code_action' }
    for key, action in pairs(keys) do
      vim.keymap.set('n', key, function() vim.lsp.buf[action]() end, { buffer = event.buf })
    end
  end,
})
