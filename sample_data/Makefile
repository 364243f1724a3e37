# Regenerates the simulated samples: run `make sample-data` in the folder above.
BOOK = ../build/sample-book
HISTORY = $(BOOK)/history.parquet --id account --date month --dpd dpd --status status

.PHONY: all
all:
	baselcli simulate history --book-size 7000 --regions 6 --format parquet -o $(BOOK)
	baselcli prep cohort $(HISTORY) --as-of 2019-06 --lookback 12 | baselcli prep convert - \
	  --keep account,region,occupancy,age,ltv,fico,dti,unemployment,balance,dpd,times_30,default -o loans.csv
	baselcli prep workout $(BOOK)/defaults.csv --cashflows $(BOOK)/cashflows.csv --id default_id | baselcli prep convert - \
	  --derive 'lgd=round(lgd, 4)' --keep default_id,default_date,ead,occupancy,age,ltv,fico,unemployment,resolved -o workouts.csv
	baselcli prep panel $(HISTORY) --section region --mean fico --series $(BOOK)/economy.csv -o panel.csv
