<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16">
  <temporal enabled="1" mode="0" fetchMode="0">
    <fixedRange>
      <start>{{start}}T00:00:00Z</start>
      <end>{{end}}T00:00:00Z</end>
    </fixedRange>
  </temporal>
  <!-- Faded and nearly grey, so that colour on the map always means a date or a land use. -->
  <pipe>
    <rasterrenderer type="multibandcolor" redBand="1" greenBand="2" blueBand="3" alphaBand="4" opacity="0.6"/>
    <brightnesscontrast brightness="0" contrast="0" gamma="1"/>
    <huesaturation saturation="-70" grayscaleMode="0" colorizeOn="0"/>
    <rasterresampler zoomedInResampler="bilinear" zoomedOutResampler="bilinear" maxOversampling="2"/>
  </pipe>
  <!-- Multiply: the ink prints over the land use, which shows through the paper. -->
  <blendMode>6</blendMode>
</qgis>
