# Which accounts, and what counts as a default (Morrison's Checklist 1, Steps 1 to 4).
id: account
date: month
dpd: dpd          # 90 days or more is a default,
status: status    # and so is foreclosure, bankruptcy, charge-off, repossession or restructuring.
as_of: 2016-12
every: 12         # A cohort each December, for as long as the file covers its window.
window: 12
probation: 3      # An account that has just cured is not yet performing.
