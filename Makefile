# Each target installs the Debian or Ubuntu packages that it lacks.

BUILD_PACKAGES = build-essential pkg-config libgdal-dev
TEST_PACKAGES = $(BUILD_PACKAGES) gdal-bin osmium-tool python3-gdal python3-qgis qgis-providers fonts-dejavu-core \
	imagemagick python3-pil qgis xvfb xauth
INSTALL = sh .ci/install-packages
URBICHRON = cargo run --release --locked --quiet --

.PHONY: demo test pictures

demo:
	@$(INSTALL) $(BUILD_PACKAGES)
	cargo build --release --locked
	$(URBICHRON) build sample-data -o demo/marlenfurt.gpkg --force

test:
	@$(INSTALL) $(TEST_PACKAGES)
	cargo test --locked

# Redraws the pictures of the manual.
pictures: demo
	@$(INSTALL) $(TEST_PACKAGES)
	/usr/bin/python3 tests/qgis/picture.py demo/marlenfurt.qgz docs/images/marlenfurt.jpg 1830 1910 2020
