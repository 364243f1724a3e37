# History rolled up to regions and quarters (stress Step 1).
id: account
date: month
dpd: dpd
status: status
section: region
"on": zip         # The key of the look-up.
frequency: quarter
mean: [fico, ltv]
