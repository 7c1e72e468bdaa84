SHELL := bash
ROS := source tools/env.sh &&
DEMO := city_twenty
LINT := ruff check . && ruff format --check . && lint-imports --no-cache --no-logo && mypy

.PHONY: setup demo check test lint benchmark lock clean

setup:
	@python3 tools/setup_workspace.py

# `ros2 launch` always exits with 0, so the demo's status comes from the run's summary.
demo: setup
	@$(ROS) out=runs/demo-$$(date +%Y%m%d-%H%M%S); \
	if python -c 'import ros2launch' 2>/dev/null && command -v ros2 >/dev/null; then \
		ros2 launch scenario_sim scenario.launch.py scenario:=$(DEMO) out:=$$out; \
	elif python -c 'import intersection_msgs.msg' 2>/dev/null; then \
		intersection launch $(DEMO) --out $$out --rviz; \
	else \
		echo 'There is no ROS 2 here, so the demo runs in one process.'; \
		intersection run $(DEMO) --out $$out; \
	fi; \
	[ -f $$out/summary.json ] && echo && intersection report $$out --out $$out/report.html --open && \
	grep -q '"ok": true' $$out/summary.json

check: setup
	@$(ROS) log=$$(mktemp) && trap 'rm -f $$log' EXIT && \
	{ python -m pytest -q -m 'not live and not slow' >$$log 2>&1 & } && \
	trap "kill $$!; exit 130" INT TERM && \
	{ $(LINT); lint=$$?; wait $$!; quick=$$?; cat $$log; } && \
	[ $$lint = 0 ] && [ $$quick = 0 ]

# Tests of a live graph mostly wait for real time, so the others run in the gaps.
test:
	@python3 tools/setup_workspace.py --for-tests
	@$(ROS) log=$$(mktemp) && trap 'rm -f $$log' EXIT && \
	{ nice -n 19 python -m pytest -p no:cacheprovider -m 'not live' >$$log 2>&1 & } && \
	trap "kill $$!; exit 130" INT TERM && \
	{ python -m pytest -m live; live=$$?; wait $$!; rest=$$?; cat $$log; } && \
	[ $$live = 0 ] && [ $$rest = 0 ]

lint: setup
	@$(ROS) $(LINT)

benchmark:
	@python3 tools/setup_workspace.py --for-benchmarks
	@$(ROS) python -m benchmarks

lock: setup
	@bash tools/requirements/lock.sh

clean:
	rm -rf .venv build install log
