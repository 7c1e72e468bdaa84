SHELL := bash
ROS := source tools/env.sh &&
DEMO := twenty_vehicles

.PHONY: setup demo test lint benchmark lock clean

setup:
	@python3 tools/setup_workspace.py

# `ros2 launch` always exits with 0, so the demo's status comes from the run's summary.
demo: setup
	@$(ROS) out=runs/demo-$$(date +%Y%m%d-%H%M%S) && \
	if python -c 'import ros2launch' 2>/dev/null && command -v ros2 >/dev/null; then \
		ros2 launch scenario_sim $(DEMO).launch.py out:=$$out && grep -q '"ok": true' $$out/summary.json; \
	elif python -c 'import intersection_msgs.msg' 2>/dev/null; then \
		intersection launch $(DEMO) --out $$out; \
	else \
		echo 'There is no ROS 2 here, so the demo runs in one process.'; \
		intersection run $(DEMO) --out $$out; \
	fi

test:
	@python3 tools/setup_workspace.py --for-tests
	@$(ROS) python -m pytest

lint: setup
	@$(ROS) ruff check . && ruff format --check . && mypy

benchmark:
	@python3 tools/setup_workspace.py --for-benchmarks
	@$(ROS) python -m benchmarks

lock: setup
	@bash tools/requirements/lock.sh

clean:
	rm -rf .venv build install log
