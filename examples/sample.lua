-- Sorts geckos by size.
local Gecko = {}
Gecko.__index = Gecko

function Gecko:describe(unit)
  if self.length <= 0.05 then
    return self.name .. " is tiny"
  end
  return ("%s: %.0f %s"):format(self.name, self.length * 100, unit or "cm")
end

local geckos <const> = {
  { name = "Tokay", length = 0.35 },
  { name = [[Dwarf]], length = 1.6e-2 }, --[[ in metres ]]
}
table.sort(geckos, function(a, b) return a.length > b.length end)
for rank, gecko in ipairs(geckos) do
  print(rank, setmetatable(gecko, Gecko):describe())
end
