-- Helpers that drive the language server through Neovim's own client, as a user's keys would.
local M = {}

local PATIENCE_MS = 60000

function M.equal(found, expected)
  if not vim.deep_equal(found, expected) then
    error(("expected %s\nfound %s"):format(vim.inspect(expected), vim.inspect(found)), 2)
  end
end

function M.contains(text, part)
  if not text:find(part, 1, true) then
    error(("expected %q in %q"):format(part, text), 2)
  end
end

--- Waits until `look` gives `expected`.
function M.eventually(look, expected)
  vim.wait(PATIENCE_MS, function()
    return vim.deep_equal(look(), expected)
  end, 10)
  M.equal(look(), expected)
end

function M.save(name, text)
  local file = assert(io.open(name, "wb"))
  file:write(text)
  file:close()
end

function M.open(name, text)
  if text then
    M.save(name, text)
  end
  vim.cmd("edit " .. vim.fn.fnameescape(name))
  M.eventually(function()
    local _, client = next(vim.lsp.buf_get_clients(0))
    return client and client.initialized
  end, true)
end

function M.text(name)
  return table.concat(vim.fn.getbufline(name or "%", 1, "$"), "\n")
end

--- Puts the cursor at the `|` of `marked`, which without it must be in the buffer.
function M.go(marked)
  local before, after = marked:match("(.*)|(.*)")
  for number, line in ipairs(vim.fn.getline(1, "$")) do
    local start = line:find(before .. after, 1, true)
    if start then
      return vim.api.nvim_win_set_cursor(0, { number, start - 1 + #before })
    end
  end
  error("not in the buffer: " .. marked, 2)
end

--- Gives the answer, or nil and the refusal.
function M.ask(method, extra)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), extra or {})
  local _, response = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, PATIENCE_MS)))
  return response.result, response.error and response.error.message
end

function M.whole_buffer()
  return { start = { line = 0, character = 0 }, ["end"] = { line = vim.fn.line("$"), character = 0 } }
end

--- The diagnostics of a buffer, each as its line and the text that it underlines.
function M.marks(name)
  local buffer = vim.fn.bufnr(name or "%")
  return vim.tbl_map(function(mark)
    local line = vim.fn.getbufline(buffer, mark.lnum + 1)[1] or ""
    return ("%d %s"):format(mark.lnum + 1, line:sub(mark.col + 1, mark.end_col))
  end, vim.diagnostic.get(buffer))
end

--- Locations as `file:line:column`, with the column in bytes.
function M.places(locations)
  return vim.tbl_map(function(item)
    return ("%s:%d:%d"):format(vim.fn.fnamemodify(item.filename, ":t"), item.lnum, item.col)
  end, vim.lsp.util.locations_to_items(locations, "utf-16"))
end

--- Runs each test in an empty folder below the current one, then quits with the status.
function M.run(tests)
  local root, failures = vim.fn.getcwd(), 0
  vim.o.hidden, vim.o.virtualedit = true, "onemore"
  local titles = vim.tbl_keys(tests)
  table.sort(titles)
  for _, title in ipairs(titles) do
    local folder = ("%s/-é '%s' #1"):format(root, title)
    vim.fn.mkdir(folder)
    vim.api.nvim_set_current_dir(folder)
    local passed, problem = xpcall(tests[title], debug.traceback)
    io.stdout:write(passed and "ok " or "FAILED ", title, "\n", problem and problem .. "\n" or "")
    failures = failures + (passed and 0 or 1)
    vim.cmd("silent %bwipeout!")
  end
  vim.cmd("cquit " .. failures)
end

return M
