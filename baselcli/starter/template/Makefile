# baselcli writes an output whole or not at all, so an interrupted build is safe to run again.
BASELCLI ?= baselcli

.PHONY: all clean
all: out/pd_report.html out/lgd_report.html out/walk_forward.png out/capital.csv out/loss.png \
     out/forecast.png out/stressed_loans.csv out/pd.sql
	@echo "The PD model's report is $(CURDIR)/out/pd_report.html"

# A step that fails its gate must run again next time.
.DELETE_ON_ERROR:

# PD: from monthly snapshots to a graded model.
out/cohort.csv: data/history.parquet specs/cohort.yaml
	$(BASELCLI) prep cohort $< --spec specs/cohort.yaml -o $@

out/train.csv: out/cohort.csv
	$(BASELCLI) prep split $< --group account --stratify default --train $@ --test out/test.csv
out/test.csv: out/train.csv ;

out/pd.yaml: out/train.csv specs/pd.yaml
	$(BASELCLI) fit-pd $< --spec specs/pd.yaml -o $@

out/pd_graded.yaml: out/pd.yaml out/cohort.csv specs/grades.yaml
	$(BASELCLI) calibrate $< out/cohort.csv --spec specs/grades.yaml -o $@

out/power.png: out/test.csv out/pd_graded.yaml
	$(BASELCLI) validate pd $< --target default --model out/pd_graded.yaml --require 'ks>=0.3' --chart $@

out/pd_report.html: out/pd_graded.yaml out/test.csv out/power.png
	$(BASELCLI) report $< out/test.csv --by month --title "PD model on a simulated mortgage book" -o $@

out/walk_forward.png: out/cohort.csv out/pd.yaml
	$(BASELCLI) validate walk-forward $< --date month --model out/pd.yaml --chart $@

out/pd.sql: out/pd_graded.yaml
	$(BASELCLI) export $< --to sql --dialect postgres -o $@

# LGD: from the recovery ledger to a downturn LGD.
out/workouts.csv: data/defaults.csv data/cashflows.csv specs/workout.yaml
	$(BASELCLI) prep workout $< --cashflows data/cashflows.csv --spec specs/workout.yaml -o $@

out/lgd.yaml: out/workouts.csv specs/lgd.yaml
	$(BASELCLI) fit-lgd $< --spec specs/lgd.yaml -o $@

out/lgd_downturn.yaml: out/lgd.yaml out/workouts.csv
	$(BASELCLI) calibrate $^ --downturn-when 'unemployment >= 8' -o $@

out/lgd_report.html: out/lgd_downturn.yaml out/workouts.csv
	$(BASELCLI) report $^ --title "LGD model on a simulated mortgage book" -o $@

# Today's book: expected loss, capital and the loss distribution.
MODELS = out/pd_graded.yaml out/lgd_downturn.yaml

out/book.csv: data/history.parquet
	$(BASELCLI) prep convert $< --where "month = '2023-12-31' AND dpd < 90" -o $@

out/scored.csv: out/book.csv $(MODELS)
	$(BASELCLI) score $< $(MODELS:%=--model %) --ead balance -o $@

out/capital.csv: out/scored.csv
	$(BASELCLI) capital $< --pd grade_pd --lgd downturn_lgd --ead balance --asset-class residential_mortgage -o $@

out/loss.png: out/scored.csv
	$(BASELCLI) simulate loss $< --ead balance --by region --scenarios 50000 --chart $@

# Stress: Morrison's recession with a mitigation, and a shock to the loans themselves.
out/panel.csv: data/history.parquet data/regions.csv data/economy.csv specs/panel.yaml
	$(BASELCLI) prep panel $< --join data/regions.csv --series data/economy.csv --spec specs/panel.yaml -o $@

out/rate.yaml: out/panel.csv specs/rate.yaml
	$(BASELCLI) stress fit $< --spec specs/rate.yaml -o $@

out/balance.yaml: out/panel.csv specs/balance.yaml
	$(BASELCLI) stress fit $< --spec specs/balance.yaml -o $@

out/forecast.png: out/panel.csv out/rate.yaml out/balance.yaml specs/recession.yaml
	$(BASELCLI) stress forecast $< --rate-model out/rate.yaml --balance-model out/balance.yaml \
	  --scenario specs/recession.yaml --workbook out/forecast.xlsx --chart $@

out/stressed_loans.csv: out/book.csv $(MODELS)
	$(BASELCLI) stress loans $< $(MODELS:%=--model %) --ead balance --shock ltv=+20% --shock unemployment=+35% \
	  --by region --asset-class residential_mortgage --keep account -o $@

clean:
	rm -rf out
