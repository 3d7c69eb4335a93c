<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16" simplifyDrawingHints="0">
  <temporal enabled="1" mode="2" startField="start_date" endField="end_date" limitMode="0" accumulate="0"/>
  <renderer-v2 type="categorizedSymbol" attr="class">
    <categories>{{categories}}</categories>
    <symbols>{{symbols}}</symbols>
  </renderer-v2>
  <layerOpacity>0.6</layerOpacity>
  <previewExpression>"class"</previewExpression>
</qgis>
