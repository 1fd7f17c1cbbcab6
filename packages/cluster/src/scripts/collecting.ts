/** Lets go of the models of these finished runs, and notes where they are. Freeing comes first, for a full server. */
export const freeModels = `
local place = table.remove(ARGV, 1)
for _, run in ipairs(ARGV) do
  if stateOf('run', run) == 'done' and redis.call('UNLINK', key('run', run, 'forest')) == 1 then
    redis.call('HSET', key('run', run), 'movedTo', place)
  end
end`;
