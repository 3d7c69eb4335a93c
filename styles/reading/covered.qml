<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="160,0,200,0"/>
            <Option name="outline_color" type="QString" value="160,0,200,255"/>
            <Option name="outline_width" type="QString" value="0.7"/>
            <Option name="outline_style" type="QString" value="dash"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
