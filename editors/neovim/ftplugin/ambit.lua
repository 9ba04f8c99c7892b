vim.bo.commentstring = "// %s"
vim.bo.comments = ":///,://"
vim.bo.expandtab = true
vim.bo.shiftwidth = 4
vim.bo.smartindent = true
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"

-- One server serves every buffer, so that it sees unsaved changes in imported files.
local config = { name = "ambit", cmd = { vim.g.ambit_command or "ambit", "lsp" } }
if vim.lsp.start then
  vim.lsp.start(config, {
    reuse_client = function(client)
      return client.name == config.name
    end,
  })
else
  -- Neovim 0.7 cannot look for a running server by itself.
  if not (vim.g.ambit_client and vim.lsp.get_client_by_id(vim.g.ambit_client)) then
    vim.g.ambit_client = vim.lsp.start_client(config)
  end
  vim.lsp.buf_attach_client(0, vim.g.ambit_client)
end
